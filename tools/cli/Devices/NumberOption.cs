using System.CommandLine;
using Apportion.Contracts.Text;
using Apportion.Hosting;

namespace Apportion.Cli.Devices;

/// <summary>Options that take a number within limits, read as strictly as in a fleet file.</summary>
internal static class NumberOption
{
    public static Option<double?> Between(string name, string description, double min, double max) => Create(name, description, min, max, false);

    public static Option<double?> Whole(string name, string description, double min, double max) => Create(name, description, min, max, true);

    private static Option<double?> Create(string name, string description, double min, double max, bool whole) => new Option<double?>(name)
    {
        Description = description,
        HelpName = "n",
        CustomParser = given =>
        {
            var text = given.Tokens[0].Value;
            if (Quantity.TryParseNumber(text, out var number, out _) && number >= min && number <= max && (!whole || double.IsInteger(number)))
            {
                return number;
            }

            given.AddError($"{name} takes a {(whole ? "whole " : "")}number from {min:G7} to {max:G7}, not {Spelling.Quote(text)}.");
            return null;
        },
    }.WithoutVariable();
}
