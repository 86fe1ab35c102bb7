using System.CommandLine;
using System.Text.Json.Nodes;
using Apportion.Hosting;

namespace Apportion.Cli.Live;

/// <summary>Flags that each fill a key of a JSON payload, so that a command and its topic share one parser.</summary>
internal sealed class PayloadFlags(params (string Key, string Flag, string Unit, string Description)[] flags)
{
    private readonly (string Key, Option<string?> Option)[] options =
    [
        .. flags.Select(flag =>
            (flag.Key, new Option<string?>(flag.Flag) { Description = flag.Description, HelpName = flag.Unit }.WithoutVariable())),
    ];

    /// <summary>Adds these flags, and those by which any command reaches a fleet.</summary>
    public void AddTo(Command command)
    {
        Option[] all =
            [.. options.Select(flag => flag.Option), CommonOptions.Fleet, CommonOptions.Broker, FleetClient.Timeout, CommonOptions.Json];
        Array.ForEach(all, command.Add);
    }

    public JsonObject Fill(JsonObject json, ParseResult parsed)
    {
        foreach (var (key, option) in options.Where(flag => parsed.GetValue(flag.Option) is not null))
        {
            json[key] = parsed.GetValue(option);
        }

        // The id tells the answer to this request from those to other users'.
        json["id"] ??= $"cli-{Guid.NewGuid():N}";
        return json;
    }
}
