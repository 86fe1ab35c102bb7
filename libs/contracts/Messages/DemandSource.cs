using System.Text.Json.Serialization;

namespace Apportion.Contracts.Messages;

/// <summary>Who asks something of the fleet. Each overrides those after it.</summary>
public enum DemandSource
{
    Operator,

    [JsonStringEnumMemberName("openadr")]
    OpenAdr,

    /// <summary>The fleet file's schedule or signal.</summary>
    Schedule,

    /// <summary>The fleet file's <c>standing_demand</c>.</summary>
    Standing,
}
