using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Serialization;
using Apportion.Consensus.Demands;
using Apportion.Contracts;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>What an aggregator must know again after a restart. This is a stored format: it may gain fields, and no more.</summary>
/// <param name="NumbersUsed">No lease has had a higher number.</param>
/// <param name="Orders">The operators' demands: the running one, if <paramref name="FirstIsRunning"/>, and then the pending ones.</param>
public sealed record AggregatorState(
    int V, long NumbersUsed, IReadOnlyList<string> Entry, IReadOnlyList<SavedOrder> Orders, bool FirstIsRunning, IReadOnlyList<UsedId> Ids)
{
    public const int CurrentVersion = 1;
    public const string IsNewerReason = "it was written by a newer release";

    /// <summary>The schedule or signal that was last played.</summary>
    public PlayedSignal? Signal { get; init; }

    public SavedLimits? Limits { get; init; }

    /// <summary>
    /// Of two aggregators' states, the one with the higher revision knows of the later command. It is the time of that command in
    /// milliseconds, or one more than the revision before it if that is higher. 0 before the first.
    /// </summary>
    public long Revision { get; init; }

    /// <summary>Removes what would keep a signal from playing: the record that it was played, and a running <c>off</c>.</summary>
    public AggregatorState ForReplay()
    {
        var isOff = FirstIsRunning && Orders is [{ Watts: null }, ..];
        return isOff ? this with { Signal = null, Orders = [.. Orders.Skip(1)], FirstIsRunning = false } : this with { Signal = null };
    }

    public byte[] Encode() => JsonSerializer.SerializeToUtf8Bytes(this, StateContext.Default.AggregatorState);

    public static bool TryDecode(
        ReadOnlySpan<byte> bytes, [NotNullWhen(true)] out AggregatorState? state, [NotNullWhen(false)] out string? reason)
    {
        state = null;
        reason = "it is damaged";
        try
        {
            if (JsonSerializer.Deserialize(bytes, StateContext.Default.StateVersion)?.V > CurrentVersion)
            {
                reason = IsNewerReason;
            }
            else if (JsonSerializer.Deserialize(bytes, StateContext.Default.AggregatorState) is { } read && read.IsValid())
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

    private bool IsValid() =>
        NumbersUsed is >= 0 and <= Json.MaxExactInteger
        && Revision is >= 0 and <= Json.MaxExactInteger
        && Entry.Count <= Demand.MaxEntryNodes
        && Entry.All(node => Names.IsValid(node))
        && Orders.All(order => order is not null && Math.Abs(order.Watts ?? 0) <= Contracts.Limits.Watts)
        && Ids.All(used => used is not null)
        && Limits?.IsValid() != false;
}

/// <param name="Fingerprint">Tells this schedule or signal from any other.</param>
public sealed record PlayedSignal(string Fingerprint, DateTimeOffset Started, bool IsOver)
{
    /// <summary>Whether it ended by itself, and not by an operator's <c>off</c>. Then <c>resume</c> leaves it ended.</summary>
    public bool IsFinished { get; init; }
}

/// <summary>The limits that operators have set, as they are stored.</summary>
public sealed record SavedLimits(SavedLimit? Export, SavedLimit? Import, IReadOnlyList<UsedId> Ids)
{
    internal bool IsValid() => Export?.IsValid() != false && Import?.IsValid() != false && Ids.All(used => used is not null);
}

public sealed record SavedLimit(double Watts, DateTimeOffset Until)
{
    internal bool IsValid() => Watts is >= 0 and <= Limits.Watts;
}

/// <summary>An operator's demand as it is stored.</summary>
/// <param name="Watts">Null for <c>off</c>.</param>
public sealed record SavedOrder(string? Id, double? Watts, DateTimeOffset Start, DateTimeOffset Until)
{
    [JsonConverter(typeof(FrequencyCurveConverter))]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public FrequencyCurve? FrequencyCurve { get; init; }
}

/// <param name="Retained">The broker will hand this demand over again, so its id is the last to be forgotten.</param>
public sealed record UsedId(string Id, bool Retained);

internal sealed record StateVersion(int V);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(AggregatorState))]
[JsonSerializable(typeof(StateVersion))]
internal sealed partial class StateContext : JsonSerializerContext;
