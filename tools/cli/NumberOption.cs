using System.CommandLine;
using Apportion.Contracts.Text;

namespace Apportion.Cli;

/// <summary>
/// Options that take a number within a range. The library's own parser would read <c>1,5</c> as 15, and accept <c>NaN</c>.
/// </summary>
internal static class NumberOption
{
    public static Option<double?> Real(string name, string unit, double min, double max, string description) => Create<double>(
        name, unit, description, $"a number from {min} to {max}", text =>
            Quantity.TryParseNumber(text, out var number, out _) && number >= min && number <= max ? number : null);

    public static Option<double?> Seconds(string name, double min, double max, string description) => Create<double>(
        name, "seconds", description, $"a length of time from {min} to {max} seconds, such as 90, 15min or 8h", text =>
            Durations.Seconds(text) is { } seconds && seconds >= min && seconds <= max ? seconds : null);

    public static Option<int?> Whole(string name, int min, int max, string description) => Create<int>(
        name, "n", description, $"a whole number from {min} to {max}", text =>
            int.TryParse(text, out var number) && number >= min && number <= max ? number : null);

    public static Option<double?> Watts(string name, string description) => Create<double>(
        name, "watts", description, "a power such as 7000 or 7kW", text =>
            Quantity.TryParseWatts(text, out var watts, out _) ? watts : null);

    private static Option<T?> Create<T>(string name, string unit, string description, string expected, Func<string, T?> parse)
        where T : struct => new(name)
        {
            Description = description,
            HelpName = unit,
            CustomParser = given =>
            {
                var value = parse(given.Tokens[0].Value);
                if (value is null)
                {
                    given.AddError($"{name} takes {expected}, not {Spelling.Quote(given.Tokens[0].Value)}.");
                }

                return value;
            },
        };
}
