using Apportion.Contracts;

namespace Apportion.Historian.Retention;

/// <summary>How long each form of history is kept. Nothing is kept for ever, so the size of the database levels off.</summary>
public sealed record RetentionPolicy
{
    /// <summary>Samples and cycles.</summary>
    public TimeSpan Raw { get; init; } = TimeSpan.FromDays(7);

    /// <summary>One-minute roll-ups, and events.</summary>
    public TimeSpan Minutes { get; init; } = TimeSpan.FromDays(90);

    /// <summary>Roll-ups of fifteen minutes and of four hours.</summary>
    public TimeSpan Quarters { get; init; } = TimeSpan.FromDays(5 * 366);

    internal void Check()
    {
        if (Raw < TimeSpan.FromHours(1) || Minutes < Raw || Quarters < Minutes)
        {
            throw new BadInputException(
                "--keep-raw must be at least 1h, --keep-minutes no shorter than that, and --keep-quarters no shorter again.");
        }
    }
}
