using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The keys beside a <c>file</c> that say how to read it: the flags of <c>apportion profile</c>.</summary>
internal static class ReadingSection
{
    private const string NoFile = "it says how to read a file, and there is none";

    public static ReadingOptions Read(Section section, bool hasFile = true)
    {
        var options = new ReadingOptions();
        foreach (var setting in ReadingSetting.All)
        {
            // Every other time in a fleet file ends in _s, so these may too.
            var field = section.OnlyIf(hasFile, setting.Key, NoFile)
                ?? (setting.Key is "step" or "max_gap" ? section.OnlyIf(hasFile, setting.Key + "_s", NoFile) : null);
            if (field?.Text() is not { } text)
            {
                continue;
            }

            try
            {
                options = setting.Apply(options, text);
            }
            catch (FormatException error)
            {
                field.Report($"{Spelling.Quote(text)} {error.Message}.");
            }
        }

        return options;
    }
}
