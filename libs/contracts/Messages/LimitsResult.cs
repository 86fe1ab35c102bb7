namespace Apportion.Contracts.Messages;

/// <summary>The aggregator's answer on <c>limits/result</c>.</summary>
public sealed record LimitsResult : Message, ICommandResult
{
    public required bool Accepted { get; init; }

    public string? Id { get; init; }

    /// <summary>With <see cref="ImportLimitW"/>, the limits that are now in force, whoever set them. Null for no limit.</summary>
    public double? ExportLimitW { get; init; }

    public double? ImportLimitW { get; init; }

    /// <summary>When the limits that this request set end. Null if it only lifted limits, or was refused.</summary>
    public DateTimeOffset? Until { get; init; }

    public string? Reason { get; init; }

    public string? Warning { get; init; }
}
