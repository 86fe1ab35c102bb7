using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets;

/// <summary>The <c>line</c> driver.</summary>
internal sealed class LineDefinition : DriverDefinition
{
    public override ConverterSpec Read(Section section, ConverterSpec defaults) => SerialKeys.Read(section, defaults) with
    {
        Hold = ReadHold(section, defaults),
        ReplyTimeout = ReadReplyTimeout(section, defaults),
        RequireReplies = section["require_replies"]?.Flag() ?? defaults.RequireReplies,
    };
}
