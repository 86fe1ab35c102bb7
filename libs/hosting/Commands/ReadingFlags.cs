using System.CommandLine;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;

namespace Apportion.Hosting;

/// <summary>The flags that say how to read a time-series file.</summary>
public sealed class ReadingFlags
{
    private readonly (ReadingSetting Setting, Option<string?> Option)[] flags =
        [.. ReadingSetting.All.Select(setting => (setting, new Option<string?>(setting.Flag) { Description = setting.Help }))];

    public IEnumerable<Option> Options => flags.Select(flag => flag.Option);

    /// <summary>The given options with each flag laid over them.</summary>
    public ReadingOptions Read(ParseResult parsed, ReadingOptions options)
    {
        foreach (var (setting, option) in flags)
        {
            var text = parsed.GetValue(option);
            try
            {
                options = text is null ? options : setting.Apply(options, text);
            }
            catch (FormatException error)
            {
                throw new BadInputException($"{setting.Flag}: {Spelling.Quote(text!)} {error.Message}.", error);
            }
        }

        return options;
    }
}
