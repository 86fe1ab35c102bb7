namespace Apportion.Contracts.Messages;

/// <summary>The aggregator's answer to a demand: how it was understood, or why it was refused.</summary>
public sealed record DemandResult : Message
{
    public required bool Accepted { get; init; }

    public string? Id { get; init; }

    /// <summary>Null for <c>off</c> and for a refusal.</summary>
    public double? Watts { get; init; }

    public DateTimeOffset? Start { get; init; }

    public DateTimeOffset? Until { get; init; }

    public string? Reason { get; init; }
}
