using System.CommandLine;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Historian;
using Apportion.Hosting;

namespace Apportion.Cli.History;

/// <summary>Which history the flags and variables name: a database, or else the addresses at which to ask.</summary>
/// <param name="Fleet">The name of the fleet whose history it must be, or null for any.</param>
internal sealed record HistoryLocation(IReadOnlyList<Uri> Urls, string? Database, string? Fleet)
{
    private const int DemoPort = 8080;

    // Four options name the same location. If each read its own variable, a variable could override another option's flag.
    private static readonly Option<string?> UrlOption = new Option<string?>("--url")
    {
        Description = $"A running historian; this machine's port {HistorianCommand.DefaultPort}, then the demo's {DemoPort}, unless given.",
    }.WithoutVariable();

    private static readonly Option<string?> PortOption = Typed(CommonOptions.HttpPort);
    private static readonly Option<string?> DatabaseOption = Typed(HistorianCommand.Database);
    private static readonly Option<string?> FleetOption = Typed(CommonOptions.Fleet);
    private static readonly Option<string?> DataOption = Typed(CommonOptions.Data);

    public static IEnumerable<Option> Options => [UrlOption, PortOption, DatabaseOption, FleetOption, DataOption];

    public static HistoryLocation Of(ParseResult parsed)
    {
        var isTyped = Options.Any(option => option != FleetOption && parsed.GetResult(option) is { Implicit: false });
        string? Given(Option<string?> option) => parsed.GetValue(option) ?? (isTyped ? null : option.VariableValue());

        var fleetFile = Given(FleetOption);
        var fleet = fleetFile is null ? null : FleetFile.Load(fleetFile);
        if (Given(UrlOption) is { } text)
        {
            return Uri.TryCreate(text.TrimEnd('/') + "/", UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
                ? new([url], null, fleet?.Name)
                : throw new BadInputException($"--url takes the historian's address, as in {Local(HistorianCommand.DefaultPort)}.");
        }

        if (Given(PortOption) is { } number)
        {
            return ushort.TryParse(number, out var port)
                ? new([Local(port)], null, fleet?.Name)
                : throw new BadInputException($"--http-port or APPORTION_HTTP_PORT takes a port from 0 to 65535, not '{number}'.");
        }

        var database = Given(DatabaseOption) ?? (Given(DataOption) is { } data ? FileIn(data, fleet) : UsualFile(fleetFile, fleet));
        return new([Local(HistorianCommand.DefaultPort), Local(DemoPort)], database, fleet?.Name);
    }

    private static Option<string?> Typed(Option common) =>
        new Option<string?>(common.Name) { Description = common.Description, HelpName = common.HelpName }.WithoutVariable();

    private static Uri Local(int port) => new($"http://127.0.0.1:{port}/");

    private static string FileIn(string data, Fleet? fleet) =>
        fleet is not null ? HistorianSettings.In(data, fleet).Database
        : Directory.Exists(data) && Directory.GetFiles(data, "*" + HistorianSettings.FileSuffix) is [var only] ? only
        : FleetOption.VariableValue() is { } fleetFile ? FileIn(data, FleetFile.Load(fleetFile))
        : throw new BadInputException($"{data} does not hold exactly one fleet's history. Add --fleet, or use --database.");

    /// <summary>Null without a fleet, or when it has no history beside its file.</summary>
    private static string? UsualFile(string? fleetFile, Fleet? fleet) =>
        fleetFile is not null && FileIn(CommonOptions.DataBeside(fleetFile), fleet) is var file && File.Exists(file) ? file : null;
}
