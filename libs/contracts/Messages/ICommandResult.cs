namespace Apportion.Contracts.Messages;

/// <summary>What the aggregator's answers to a demand and to limits have in common.</summary>
public interface ICommandResult
{
    bool Accepted { get; }

    string? Id { get; }

    /// <summary>Why it was refused.</summary>
    string? Reason { get; }

    /// <summary>What its sender should know although it was accepted, such as that it could not be stored.</summary>
    string? Warning { get; init; }
}
