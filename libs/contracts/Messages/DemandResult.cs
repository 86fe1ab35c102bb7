using Apportion.Consensus.Demands;

namespace Apportion.Contracts.Messages;

/// <summary>The aggregator's answer to a demand: how it was understood, or why it was refused.</summary>
public sealed record DemandResult : Message, ICommandResult
{
    public required bool Accepted { get; init; }

    public string? Id { get; init; }

    /// <summary>Null for <c>off</c>, for <c>resume</c> and for a refusal.</summary>
    public double? Watts { get; init; }

    /// <summary>The curve that came with the demand, if one did.</summary>
    public FrequencyCurve? FrequencyCurve { get; init; }

    public DateTimeOffset? Start { get; init; }

    public DateTimeOffset? Until { get; init; }

    /// <summary>Whether it was taken as <c>resume</c>.</summary>
    public bool Resumed { get; init; }

    public string? Reason { get; init; }

    public string? Warning { get; init; }
}
