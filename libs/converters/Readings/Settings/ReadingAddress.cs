using Apportion.Contracts.Fleets.Sections;
using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets;

/// <summary>Where a reading comes from, as far as has been said. A converter hands it to its readings, a sum to its terms.</summary>
/// <remarks>At most one of <see cref="Topic"/>, <see cref="Url"/> and <see cref="Modbus"/> is set.</remarks>
internal sealed record ReadingAddress
{
    private static readonly TimeSpan HttpPollInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ModbusPollInterval = TimeSpan.FromSeconds(0.5);

    public static TimeSpan HttpTimeout { get; } = TimeSpan.FromSeconds(2);

    public string? Topic { get; init; }

    public string? Url { get; init; }

    public ConverterSpec? Modbus { get; init; }

    public BrokerSpec? Broker { get; init; }

    public TimeSpan? PollInterval { get; init; }

    public TimeSpan? Timeout { get; init; }

    /// <summary>Whether the value is one that a SunSpec meter does not give, so that a Modbus reading must name its register.</summary>
    public bool NeedsRegister { get; init; }

    /// <summary>Whether the value is in hertz, so that no key in watts applies to it.</summary>
    public bool IsFrequency { get; init; }

    /// <summary>Whether a wrong address has been reported, so that its lack need not be.</summary>
    public bool IsRefused { get; init; }

    public ReadingOrigin? Origin => this switch
    {
        { Topic: { } topic } => new TopicOrigin(Broker, topic),
        { Url: { } url } => new HttpOrigin(url, Timeout ?? HttpTimeout, PollInterval ?? HttpPollInterval),
        { Modbus: { } device } =>
            new ModbusOrigin(device with { ReplyTimeout = Timeout ?? device.ReplyTimeout }, PollInterval ?? ModbusPollInterval),
        _ => null,
    };

    public static TimeSpan? ReadPollInterval(Field? field) => field?.Seconds(0.1, 3600);

    public static ConverterSpec WithConnectDelay(ConverterSpec device, Section section) =>
        device with { ConnectDelay = section["connect_delay_s"]?.Seconds(0, ConverterSpec.MaxReplySeconds) ?? device.ConnectDelay };

    /// <summary>This address, with what a section says in place of it.</summary>
    public ReadingAddress With(Section section)
    {
        var address = WithPlace(section);
        var isPolled = address.Topic is null;
        const string NotPolled = "a topic is not polled";
        var broker = section.OnlyIf(address is { Url: null, Modbus: null }, "broker", "only a topic has a broker");
        var timeout = section.OnlyIf(isPolled, "timeout_s", NotPolled);
        return address with
        {
            Modbus = address.Modbus is { } device ? WithConnectDelay(device, section) : null,
            Broker = BrokerSection.Read(broker) ?? Broker,
            PollInterval = ReadPollInterval(section.OnlyIf(isPolled, "poll_s", NotPolled)) ?? PollInterval,
            Timeout = timeout?.Seconds(ConverterSpec.MinReplySeconds, ConverterSpec.MaxReplySeconds) ?? Timeout,
        };
    }

    private ReadingAddress WithPlace(Section section)
    {
        Field?[] places = [section["topic"], section["url"], section["port"]];
        if (places.OfType<Field>().ToList() is not [var place, .. var others])
        {
            return this;
        }

        others.ForEach(other => other.Report($"the reading already comes from '{place.Key}'. Remove one, or add them up under 'sum'."));
        var nowhere = this with { Topic = null, Url = null, Modbus = null };
        var address = place.Key switch
        {
            "topic" => nowhere with { Topic = DeviceKeys.Topic(place) },
            "port" => nowhere with { Modbus = ReadSerialDevice(section) },
            _ when place.Text()?.StartsWith("modbus:", StringComparison.OrdinalIgnoreCase) == true =>
                nowhere with { Modbus = ReadNetworkDevice(place) },
            _ when IsRefused => nowhere,
            _ => nowhere with { Url = HttpUrl.Read(place, Url) },
        };
        return address with { IsRefused = address.Origin is null };
    }

    private static ConverterSpec ReadSerialDevice(Section section)
    {
        var device = SerialKeys.Read(section, new() { Driver = DriverKind.Sunspec });
        return device with { Unit = (byte?)section["unit"]?.Integer(1, ConverterSpec.MaxSerialUnit) ?? device.Unit };
    }

    private static ConverterSpec? ReadNetworkDevice(Field url)
    {
        var text = url.Text() ?? "";
        var device = ModbusUrl.Parse(text);
        if (device is null)
        {
            url.Report($"{Spelling.Quote(text)} is not a Modbus address. {ModbusUrl.Remedy}");
        }

        return device;
    }
}
