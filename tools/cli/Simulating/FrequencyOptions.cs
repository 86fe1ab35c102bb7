using System.CommandLine;
using Apportion.Consensus.Demands;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Text;
using Apportion.Profiles;

namespace Apportion.Cli.Simulating;

/// <summary>A recorded frequency of the grid, and how well the nodes measure it.</summary>
/// <param name="Series">In hertz.</param>
/// <param name="NoiseHz">The standard deviation of each node's error.</param>
internal sealed record RecordedFrequency(string File, TimeSeries Series, double NoiseHz, IReadOnlyList<string> Notes);

/// <summary>The flags of <c>simulate</c> that play a frequency.</summary>
internal sealed class FrequencyOptions
{
    private readonly Option<string?> file =
        new("--frequency") { Description = "Play a recorded frequency of the grid, in hertz, to every node.", HelpName = "file" };

    private readonly Option<string?> column =
        new("--frequency-column") { Description = "The column of that file, if several could be meant.", HelpName = "name" };

    private readonly Option<string?> curve = new("--frequency-curve")
    {
        Description = "The curve to answer it by, in place of the fleet file's, as in '[[49.5, 3000], [50, 0]]'.",
        HelpName = "points",
    };

    private readonly Option<double?> noise =
        NumberOption.Real("--frequency-noise-hz", "hz", 0, 1, "The standard deviation of each node's error in measuring it, as in 0.005.");

    public Option[] Options => [file, column, curve, noise];

    /// <summary>The fleet with the curve of <c>--frequency-curve</c> for every demand, if that flag is given.</summary>
    public Fleet WithCurve(ParseResult parsed, Fleet fleet)
    {
        if (parsed.GetValue(curve) is not { } text)
        {
            return fleet;
        }

        if (!FrequencyCurveConverter.TryParse(text, out var given, out var reason))
        {
            throw new BadInputException($"{curve.Name}: {reason}");
        }

        var standing = fleet.StandingDemand is { } demand ? demand with { FrequencyCurve = null } : null;
        return fleet with { FrequencyCurve = given, StandingDemand = standing };
    }

    /// <param name="servesStandingDemand">False if a constant demand or a signal takes its place.</param>
    public RecordedFrequency? Read(ParseResult parsed, Fleet fleet, bool servesStandingDemand)
    {
        if (parsed.GetValue(file) is not { } path)
        {
            return Array.Find(Options, option => parsed.GetResult(option) is { Implicit: false }) is { } stray
                ? throw new BadInputException($"{stray.Name} needs a frequency to play. Add {file.Name} with a file.")
                : null;
        }

        var standingCurve = fleet.StandingDemand?.FrequencyCurve;
        if (((servesStandingDemand ? standingCurve : null) ?? fleet.FrequencyCurve) is not { } inForce)
        {
            var cause = standingCurve is null ? "The fleet has no curve" : "Only the standing demand has a curve, and it is not played";
            throw new BadInputException(
                $"{cause}, so nothing would answer the frequency. Give {curve.Name}, or frequency_curve at the top of the fleet file.");
        }

        var recording = ReadFile(path, parsed.GetValue(column));
        var series = recording.Series;
        if (!inForce.AppliesAt(series.Mean))
        {
            throw new BadInputException(
                $"{path}: {Spelling.Quote(recording.Column)} runs from {series.Minimum:G6} to {series.Peak:G6}, and the curve from "
                + $"{inForce.Points[0].Hz} to {inForce.Points[^1].Hz} Hz. Give the frequency itself in hertz, and not its deviation.");
        }

        List<string> notes = [.. recording.Notes.Select(note => $"{path}: {WithOwnFlags(note)}")];
        if (!inForce.AppliesAt(series.Minimum) || !inForce.AppliesAt(series.Peak))
        {
            notes.Add($"{path}: values more than {FrequencyCurve.MarginHz} Hz beyond the curve are played, and nodes do not answer them.");
        }

        return new(path, series, parsed.GetValue(noise) ?? 0, notes);
    }

    private Recording ReadFile(string path, string? columnName)
    {
        try
        {
            return TimeSeriesReader.Read(path, new() { Column = columnName }, SeriesUse.Frequency);
        }
        catch (BadInputException error)
        {
            throw new BadInputException(WithOwnFlags(error.Message), error);
        }
    }

    /// <summary>The reader's advice names the flags of a signal, and only one of them has a counterpart here.</summary>
    private string WithOwnFlags(string message)
    {
        var namesOtherFlag = message.Replace("--column", "", StringComparison.Ordinal).Contains(" --", StringComparison.Ordinal);
        return message.Replace("--column", column.Name, StringComparison.Ordinal)
            + (namesOtherFlag ? " That flag does not apply to a frequency: mend the file, or write it as the columns seconds,hz." : "");
    }
}
