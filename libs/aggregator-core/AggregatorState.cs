using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Serialization;
using Apportion.Consensus.Demands;
using Apportion.Contracts;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>What an aggregator must know again after a restart. This is a stored format: it may gain fields, and no more.</summary>
/// <param name="NumbersUsed">No demand has had a higher number.</param>
/// <param name="Orders">The running demand and those to come.</param>
public sealed record AggregatorState(
    int V, long NumbersUsed, IReadOnlyList<string> Entry, IReadOnlyList<SavedOrder> Orders, bool FirstIsRunning, IReadOnlyList<UsedId> Ids)
{
    public const int CurrentVersion = 1;

    /// <summary>The schedule or signal that was last played.</summary>
    public PlayedSignal? Signal { get; init; }

    /// <summary>Without what would hold a signal back: the memory of having played it, and an <c>off</c> that is in force.</summary>
    public AggregatorState ForReplay() => FirstIsRunning && Orders is [{ Watts: null }, ..]
        ? this with { Signal = null, Orders = [.. Orders.Skip(1)], FirstIsRunning = false }
        : this with { Signal = null };

    public byte[] Encode() => JsonSerializer.SerializeToUtf8Bytes(this, StateContext.Default.AggregatorState);

    public static bool TryDecode(
        ReadOnlySpan<byte> bytes, [NotNullWhen(true)] out AggregatorState? state, [NotNullWhen(false)] out string? reason)
    {
        (state, reason) = (null, "it is damaged");
        try
        {
            if (JsonSerializer.Deserialize(bytes, StateContext.Default.StateVersion)?.V > CurrentVersion)
            {
                reason = "it was written by a newer release";
            }
            else if (JsonSerializer.Deserialize(bytes, StateContext.Default.AggregatorState) is { } read && read.IsSound())
            {
                state = read;
            }
        }
        catch (JsonException)
        {
            return false;
        }

        return state is not null;
    }

    private bool IsSound() =>
        NumbersUsed is >= 0 and <= Json.MaxExactInteger
        && Entry.Count <= Demand.MaxEntryNodes
        && Entry.All(node => Names.IsValid(node))
        && Orders.All(order => order is not null && Math.Abs(order.Watts ?? 0) <= Limits.Watts)
        && Ids.All(used => used is not null);
}

public sealed record PlayedSignal(string Fingerprint, DateTimeOffset Started, bool IsOver);

public sealed record SavedOrder(string? Id, double? Watts, DateTimeOffset Start, DateTimeOffset Until);

/// <param name="Retained">The broker will hand this demand over again, so its id is the last to be forgotten.</param>
public sealed record UsedId(string Id, bool Retained);

internal sealed record StateVersion(int V);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(AggregatorState))]
[JsonSerializable(typeof(StateVersion))]
internal sealed partial class StateContext : JsonSerializerContext;
