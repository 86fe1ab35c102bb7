namespace Apportion.Converters.Readings;

public enum ReadingState
{
    /// <summary>Nothing has come yet, and it is too early to call that a fault.</summary>
    Pending,

    Known,

    /// <summary>The device answered, with something that is no usable number.</summary>
    Invalid,

    /// <summary>The device is out of reach, or its last value is stale.</summary>
    Silent,
}

/// <summary>A number, or a sentence that says why it is unknown.</summary>
public sealed record ReadingValue
{
    private ReadingValue(ReadingState state, double? number, string? problem)
    {
        State = state;
        Number = number;
        Problem = problem;
    }

    public static ReadingValue Pending { get; } = new(ReadingState.Pending, null, "Its first reading has not come yet.");

    public ReadingState State { get; }

    public double? Number { get; }

    /// <summary>Null exactly when there is a number.</summary>
    public string? Problem { get; }

    /// <summary>For a sum in which a term was not sent again, how much longer that term counts.</summary>
    public TimeSpan? StaleIn { get; init; }

    public static ReadingValue Known(double number) => new(ReadingState.Known, number, null);

    public static ReadingValue Invalid(string problem) => new(ReadingState.Invalid, null, problem);

    public static ReadingValue Silent(string problem) => new(ReadingState.Silent, null, problem);
}
