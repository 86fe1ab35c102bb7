using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets;

/// <summary>The <c>line</c> driver.</summary>
internal sealed class LineDefinition : DriverDefinition
{
    /// <summary>The protocol obliges the firmware to go to its safe state, which is taken to be 0 W.</summary>
    public override DriverTraits Traits { get; } = new() { WhenNodeDies = NodeLoss.Stops };

    public override ConverterSpec Read(Section section, ConverterSpec defaults) => SerialKeys.Read(section, defaults) with
    {
        Hold = ReadHold(section, defaults),
        ReplyTimeout = ReadReplyTimeout(section, defaults),
        RequireReplies = section["require_replies"]?.Flag() ?? defaults.RequireReplies,
    };
}
