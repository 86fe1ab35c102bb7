using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Apportion.Contracts.Fleets;

namespace Apportion.Contracts.Messages;

/// <summary>Writes and reads the JSON payloads, without reflection.</summary>
public static class Json
{
    /// <summary>The largest whole number that every JSON reader keeps exactly.</summary>
    public const long MaxExactInteger = 1L << 53;

    /// <summary>snake_case names, finite numbers and UTC times.</summary>
    public static JsonSerializerOptions Options => MessageContext.Default.Options;

    public static byte[] Encode<T>(T message)
        where T : Message => JsonSerializer.SerializeToUtf8Bytes(message, TypeOf<T>());

    /// <summary>False for a payload that is oversized, malformed, non-finite or of another version.</summary>
    public static bool TryDecode<T>(ReadOnlySpan<byte> payload, [NotNullWhen(true)] out T? message, int maxBytes = Limits.PayloadBytes)
        where T : Message
    {
        try
        {
            message = payload.Length <= maxBytes ? JsonSerializer.Deserialize(payload, TypeOf<T>()) : null;
        }
        catch (JsonException)
        {
            message = null;
        }

        return message is { Version: Message.CurrentVersion } && message.IsSound();
    }

    private static JsonTypeInfo<T> TypeOf<T>() => (JsonTypeInfo<T>)Options.GetTypeInfo(typeof(T));
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    Converters =
    [
        typeof(FiniteNumberConverter),
        typeof(FrequencyCurveConverter),
        typeof(UtcTimeConverter),
        typeof(WordConverter<AggregatorRole>),
        typeof(WordConverter<DemandSource>),
        typeof(WordConverter<NodeState>),
        typeof(WordConverter<LinkState>),
        typeof(WordConverter<ResourceKind>),
        typeof(WordConverter<UnitState>),
    ])]
[JsonSerializable(typeof(NodeStatus))]
[JsonSerializable(typeof(FleetStatus))]
[JsonSerializable(typeof(FleetReport))]
[JsonSerializable(typeof(Samples))]
[JsonSerializable(typeof(DemandResult))]
[JsonSerializable(typeof(LimitsResult))]
[JsonSerializable(typeof(DemandLease))]
[JsonSerializable(typeof(UnitCommand))]
[JsonSerializable(typeof(Goodbye))]
internal sealed partial class MessageContext : JsonSerializerContext;
