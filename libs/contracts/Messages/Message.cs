using System.Text.Json.Serialization;

namespace Apportion.Contracts.Messages;

/// <summary>A JSON payload. <see cref="Json"/> writes and reads these.</summary>
public abstract record Message
{
    public const int CurrentVersion = 1;

    [JsonPropertyName("v")]
    [JsonPropertyOrder(-1)]
    public int Version { get; set; } = CurrentVersion;

    /// <summary>Whether the values make sense, beyond having the right types.</summary>
    internal virtual bool IsSound() => true;
}
