using System.Globalization;
using Apportion.Contracts;

namespace Apportion.Profiles.Tables;

/// <summary>
/// The Australian market's meter data format, as one row to a channel and time. A record 200 names a meter's channel, its unit and its
/// interval. Each record 300 below it is one day of that channel, and records 400 may give the quality of parts of that day.
/// </summary>
internal static class Nem12
{
    private const int FirstValue = 2;

    /// <summary>The quality of values that were never measured, and are written as 0.</summary>
    private const string NullData = "N";

    /// <summary>Null for any other table. Portals often leave out the record 100 that names the format.</summary>
    public static Table? Rearrange(Table table) =>
        table.Rows.SkipWhile(row => row.Cells is ["100", "NEM12", ..]).Take(2).ToList()
            is [{ Cells: ["200", _, _, _, _, _, _, _, _, ..] }, { Cells: ["300", { Length: 8 }, ..] }]
            ? table with { Format = "NEM12", Rows = Intervals(table.Rows), Remarks = [], Rearrangement = "NEM12 has one row to a day" }
            : null;

    private static IEnumerable<Row> Intervals(IEnumerable<Row> records)
    {
        const int Value = 4;
        var channel = new Row(0, []);
        List<Row> day = [new(0, ["start (UTC+10)", "end", "meter id", "channel", "value", "unit"])];

        // The record 900 that closes the file may be missing.
        foreach (var record in records.Append(new(0, ["900"])))
        {
            if (record[0] == "200")
            {
                channel = record;
            }
            else if (record[0] is "300" or "900")
            {
                foreach (var interval in day)
                {
                    yield return interval;
                }

                day = record[0] == "300" ? Day(channel, record) : [];
            }
            else if (record.Cells is ["400", var first, var last, NullData, ..])
            {
                day.Take((Whole(first, record) - 1)..Whole(last, record)).ToList().ForEach(interval => interval.Cells[Value] = "");
            }
        }
    }

    private static List<Row> Day(Row channel, Row record)
    {
        var (meter, suffix, unit, minutes) = (channel[1], channel[4], channel[7], Whole(channel[8], channel));
        var count = (int)TimeSpan.MinutesPerDay / minutes;
        var quality = record[FirstValue + count];
        if (quality is not [>= 'A' and <= 'Z', ..] || record[FirstValue + count - 1] is [>= 'A' and <= 'Z', ..])
        {
            throw new BadInputException($"line {record.Line}: this day does not have the {count} values that its NEM12 channel states.");
        }

        string Time(int interval) => $"{record[1]}T{interval * minutes / 60:00}:{interval * minutes % 60:00}";
        return
        [
            .. from interval in Enumerable.Range(0, count)
               let value = quality == NullData ? "" : record[FirstValue + interval]
               select new Row(record.Line, [Time(interval), Time(interval + 1), meter, suffix, value, unit]),
        ];
    }

    private static int Whole(string cell, Row record) =>
        int.TryParse(cell, CultureInfo.InvariantCulture, out var number) && number is >= 1 and <= (int)TimeSpan.MinutesPerDay
            ? number
            : throw new BadInputException($"line {record.Line}: this NEM12 record has no valid interval.");
}
