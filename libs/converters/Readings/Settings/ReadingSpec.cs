namespace Apportion.Contracts.Fleets;

/// <summary>How one number is read from outside: for a meter, a device, a load or available PV.</summary>
/// <param name="Terms">What is added up. A reading that is no <c>sum</c> has one.</param>
public sealed record ReadingSpec(IReadOnlyList<ReadingTerm> Terms)
{
    public const int MaxTerms = 16;

    /// <summary>How long a value counts. Null leaves that to whatever uses the reading.</summary>
    public TimeSpan? StaleAfter { get; init; }

    /// <summary>A value beyond this, either way, is impossible. Null leaves that to whatever uses the reading.</summary>
    public double? MaxMagnitude { get; init; }

    /// <summary>The topics that it takes from the broker of the service that reads it.</summary>
    public IEnumerable<string> OwnBrokerTopics =>
        Terms.Select(term => term.Origin).OfType<TopicOrigin>().Where(origin => origin.Broker is null).Select(origin => origin.Topic);
}

/// <summary>One raw number, and what it is multiplied by.</summary>
public sealed record ReadingTerm(ReadingOrigin Origin)
{
    /// <summary>A JSON Pointer into the payload. Null if the payload is the number.</summary>
    public string? JsonPointer { get; init; }

    /// <summary>On a Modbus device, null for a SunSpec meter.</summary>
    public RegisterSpec? Register { get; init; }

    /// <summary>The bits of an integer register that count.</summary>
    public uint? Mask { get; init; }

    /// <summary>Which of the SunSpec meters in a device's map, from 1.</summary>
    public int MeterIndex { get; init; } = 1;

    public double Scale { get; init; } = 1;

    /// <summary>The raw values by which the device says "not available".</summary>
    public IReadOnlyList<double> Unknown { get; init; } = [];

    /// <summary>For one term of a sum, in place of the sum's.</summary>
    public TimeSpan? StaleAfter { get; init; }

    /// <summary>Says where the number is, as a user would name it.</summary>
    public override string ToString() => (Origin, Register, JsonPointer) switch
    {
        (ModbusOrigin, null, _) => $"the SunSpec meter at {Origin}",
        (ModbusOrigin, _, _) => $"{Register} of {Origin}",
        (_, _, null) => $"{Origin}",
        _ => $"{JsonPointer} of {Origin}",
    };
}

/// <summary>Where payloads or registers come from. Terms with equal origins are read together.</summary>
public abstract record ReadingOrigin;

/// <param name="Broker">Null for the broker of the service that reads it.</param>
public sealed record TopicOrigin(BrokerSpec? Broker, string Topic) : ReadingOrigin
{
    public override string ToString() => Broker is null ? $"topic {Topic}" : $"topic {Topic} at {Broker}";
}

public abstract record PolledOrigin(TimeSpan PollInterval) : ReadingOrigin;

public sealed record HttpOrigin(string Url, TimeSpan Timeout, TimeSpan PollInterval) : PolledOrigin(PollInterval)
{
    public override string ToString() => HttpUrl.Describe(Url);
}

/// <param name="Device">Its address, and how long it may take to reply.</param>
public sealed record ModbusOrigin(ConverterSpec Device, TimeSpan PollInterval) : PolledOrigin(PollInterval)
{
    public override string ToString() => Device.ToString();
}
