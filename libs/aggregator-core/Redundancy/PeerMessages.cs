using System.Text.Json;
using System.Text.Json.Serialization;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating.Redundancy;

/// <summary>What the aggregators of one fleet say to each other, each kind on a topic of its own.</summary>
[JsonDerivedType(typeof(LeaderClaim), "leader")]
[JsonDerivedType(typeof(Presence), "presence")]
[JsonDerivedType(typeof(StatePart), "state")]
[JsonDerivedType(typeof(ForwardedCommand), "command")]
[JsonDerivedType(typeof(ForwardedResult), "result")]
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
internal abstract record PeerMessage : Message
{
    /// <returns>Null for a payload that is malformed or of another version.</returns>
    public static PeerMessage? Decode(ReadOnlySpan<byte> payload)
    {
        try
        {
            var message = JsonSerializer.Deserialize(payload, PeerContext.Default.PeerMessage);
            return message is { Version: CurrentVersion } && message.IsInRange() ? message : null;
        }
        catch (Exception error) when (error is JsonException or NotSupportedException)
        {
            return null;
        }
    }

    public Publication On(Topics topics)
    {
        var (name, delivery) = this switch
        {
            LeaderClaim => ("leader", Delivery.Retained),
            Presence => ("presence", Delivery.Live),
            StatePart => ("state", Delivery.Live),
            ForwardedCommand => ("command", Delivery.Live),
            _ => ("result", Delivery.Live),
        };
        return new(topics.Aggregator(name), JsonSerializer.SerializeToUtf8Bytes(this, PeerContext.Default.PeerMessage), delivery);
    }

    protected virtual bool IsInRange() => true;
}

/// <summary>Says "I lead", once a second. It is retained, so that an aggregator that starts knows at once.</summary>
/// <param name="Term">Above that of every claim that the sender had heard when it took the lead.</param>
/// <param name="Revision">See <see cref="AggregatorState.Revision"/>.</param>
/// <param name="CopyId">Names the leader's present state.</param>
/// <param name="Handled">The digests of the commands that it has answered since its last claim.</param>
internal sealed record LeaderClaim(
    string Instance, string Boot, long Sequence, long Term, long Revision, int Standbys, string CopyId, IReadOnlyList<string> Handled)
    : PeerMessage
{
    /// <summary>The leader is stopping, so a standby need not wait.</summary>
    public bool HasResigned { get; init; }

    protected override bool IsInRange() => Contracts.Names.IsValid(Instance) && Term is >= 0 and < Json.MaxExactInteger;
}

/// <summary>Says "I am here", and which copy of the state the sender holds. Its echo is the sender's <see cref="BacklogMarker"/>.</summary>
internal sealed record Presence(string Boot, long Marker, string? CopyId) : PeerMessage;

/// <summary>A part of the leader's state, which may be larger than one payload.</summary>
/// <param name="Time">The leader's clock, by which the times in the state are given.</param>
internal sealed record StatePart(string CopyId, DateTimeOffset Time, int Index, int Count, byte[] Data) : PeerMessage;

/// <summary>A command that a standby was given over HTTP.</summary>
internal sealed record ForwardedCommand(string Token, CommandKind Command, byte[] Payload) : PeerMessage;

internal sealed record ForwardedResult(string Token, DemandResult? Demand, LimitsResult? Limits) : PeerMessage;

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true, Converters = [typeof(WordConverter<CommandKind>)])]
[JsonSerializable(typeof(PeerMessage))]
internal sealed partial class PeerContext : JsonSerializerContext;
