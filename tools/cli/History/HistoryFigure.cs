using System.Text.Json;
using Apportion.Cli.Plots;
using Apportion.Contracts;
using Apportion.Contracts.Messages;

namespace Apportion.Cli.History;

/// <summary>The answer of <c>/api/history</c> as a figure, with a panel for each unit.</summary>
internal static class HistoryFigure
{
    /// <param name="fromFirstValue">Leaves out the time before any series has a value, as when nobody chose the start.</param>
    public static Figure Of(JsonElement history, string? zone, bool fromFirstValue)
    {
        var all = history.GetProperty("series").EnumerateArray().ToList();
        var first = all.Min(series => series.GetProperty("points").EnumerateArray().Index()
                .Where(point => point.Item[1].ValueKind == JsonValueKind.Number)
                .Select(point => (int?)point.Index)
                .FirstOrDefault())
            ?? throw new OperationFailedException("There is nothing to draw in this period. Try an earlier --from.");

        // One offset for the whole axis: on the wall clock, time would run backwards when daylight saving ends.
        var (start, end) = (history.GetProperty("from").GetDateTimeOffset(), history.GetProperty("to").GetDateTimeOffset());
        List<Panel> panels =
        [
            .. from series in all
               let curve = CurveOf(series, fromFirstValue ? first : 0, end.ToOffset(start.Offset))
               group curve by series.GetProperty("unit").GetString() into unit
               select new Panel(Label(unit.Key), [.. unit]),
        ];

        var clock = zone is null ? "UTC" : start.Offset == end.Offset ? zone : $"UTC{start:zzz}";
        return new($"History: {history.GetProperty("agg")} over each {history.GetProperty("step_s")} s", $"Time ({clock})", panels)
        {
            XIsTime = true,
        };
    }

    private static Curve CurveOf(JsonElement series, int skip, DateTimeOffset end)
    {
        var points = series.GetProperty("points").EnumerateArray().Skip(skip).ToList();
        List<double> x = [.. points.Select(point => Curve.XOf(point[0].GetDateTimeOffset().ToOffset(end.Offset))), Curve.XOf(end)];
        List<double> y = [.. points.Select(point => point[1].ValueKind == JsonValueKind.Number ? point[1].GetDouble() : double.NaN)];

        // The last bucket reaches to the end of the period.
        y.Add(y.LastOrDefault(double.NaN));
        var name = series.GetProperty("name").ToString();
        return new(name, x, y, name == $"{Names.Fleet}/{SeriesNames.Demand}" ? CurveStyle.Target : CurveStyle.Steps);
    }

    private static string Label(string? unit) => unit switch
    {
        "W" => "Power (W)",
        "Wh" => "Energy (Wh)",
        "V" => "Voltage (V)",
        "Hz" => "Frequency (Hz)",
        "%" => "Per cent",
        _ => "Value",
    };
}
