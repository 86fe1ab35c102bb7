using System.Text;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Profiles.Tests.Reading;

/// <summary>Reads a file's text with flags written as on the command line.</summary>
internal static class Sample
{
    public static Recording Read(string text, string flags = "") => Read(Encoding.UTF8.GetBytes(text), flags);

    public static Recording Read(byte[] content, string flags = "") => TimeSeriesReader.Read(content, Options(flags));

    public static string Refusal(string text, string flags = "") => Assert.Throws<BadInputException>(() => Read(text, flags)).Message;

    /// <summary>A file of one heading and the rows that a function makes.</summary>
    public static string Rows(string heading, int count, Func<int, string> row) =>
        string.Join('\n', Enumerable.Range(0, count).Select(row).Prepend(heading));

    /// <summary>The value in each usual step, from the first row on.</summary>
    public static double?[] Values(this Recording recording) =>
    [
        .. Enumerable.Range(0, (int)Math.Round(recording.Series.Length / recording.Step))
            .Select(step => recording.Series.At(recording.Step * step) is { } value ? Math.Round(value, 6) : (double?)null),
    ];

    public static void AssertNotes(this Recording recording, string part) => Assert.Contains(recording.Notes, note => note.Contains(part));

    private static ReadingOptions Options(string flags) => flags.Split("--", StringSplitOptions.RemoveEmptyEntries)
        .Select(flag => flag.Trim().Split(' ', 2))
        .Aggregate(
            new ReadingOptions(),
            (options, flag) => ReadingSetting.All.Single(each => each.Flag == "--" + flag[0]).Apply(options, flag[1]));
}
