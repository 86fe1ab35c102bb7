using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets;

/// <summary>The <c>line</c> driver.</summary>
internal sealed class LineDefinition : DriverDefinition
{
    /// <summary>A long reply without the resource's name. It is longer than any request, which has a wire of its own.</summary>
    private const string LongReply = "$ACK,65535,,-12345.678,300.123,hz=49.98765*FFFF\r\n";

    /// <summary>One reply answers the poll, and another the reference that the new frequency calls for.</summary>
    private const int RepliesPerPoll = 2;

    /// <summary>The protocol obliges the firmware to go to its safe state, which is taken to be 0 W.</summary>
    public override DriverTraits Traits { get; } = new() { WhenNodeDies = NodeLoss.Stops };

    public override ConverterSpec Read(Section section, ConverterSpec defaults) =>
        ReadReplyKeys(section, SerialKeys.Read(section, defaults)) with { Hold = ReadHold(section, defaults) };

    public override string? Check(IReadOnlyList<ResourceSpec> resources) => base.Check(resources) ?? CheckPollInterval(resources);

    /// <summary>Replies that the line cannot carry would queue in the converter, and arrive ever later.</summary>
    private static string? CheckPollInterval(IReadOnlyList<ResourceSpec> resources)
    {
        var spec = resources[0].Converter;
        var bitsPerByte = 9 + (spec.Parity == SerialParity.None ? 0 : 1) + spec.StopBits;
        var bitsPerPoll = RepliesPerPoll * resources.Sum(ReplyBytes) * bitsPerByte;
        var shortestSeconds = Math.Ceiling(1000.0 * bitsPerPoll / spec.Baud) / 1000;
        if (spec.PollInterval is not { } poll || poll.TotalSeconds >= shortestSeconds)
        {
            return null;
        }

        var slower = shortestSeconds <= ConverterSpec.MaxPollSeconds ? $"Make 'poll_s' at least {shortestSeconds}" : "Remove 'poll_s'";
        return $"at {spec.Baud} baud, {spec.Port} cannot carry the replies of {NamesOf(resources)} every {poll.TotalSeconds} s. "
            + $"{slower}, or raise 'baud'.";
    }

    private static int ReplyBytes(ResourceSpec resource) => LongReply.Length + resource.Name.Length + resource.Kind switch
    {
        ResourceKind.Battery => ",soc_percent=48.123".Length,
        ResourceKind.Pv => ",available_w=12345.678".Length,
        _ => 0,
    };
}
