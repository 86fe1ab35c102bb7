using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>Says why a name in a fleet file cannot be used.</summary>
internal static class NameRules
{
    public static string? Read(Field? field)
    {
        var name = field?.Text();
        if (field is not null && name is not null)
        {
            Check(field, name);
        }

        return name;
    }

    /// <summary>Checks the keys of a mapping of nodes or resources.</summary>
    public static void CheckKeys(IReadOnlyList<Field> entries)
    {
        Dictionary<string, Field> seen = new(StringComparer.OrdinalIgnoreCase);
        foreach (var entry in entries)
        {
            Check(entry, entry.Key);
            if (!seen.TryAdd(entry.Key, entry))
            {
                var first = seen[entry.Key];
                entry.Report($"it differs only in case from {Spelling.Quote(first.Key)} on line {first.Line}, "
                    + "and folders and host names ignore case. Rename one.");
            }
        }
    }

    private static void Check(Field field, string name)
    {
        if (!Names.IsValid(name))
        {
            field.Report($"{(name == field.Key ? "this name" : Spelling.Quote(name))} cannot go into an MQTT topic or a serial frame. "
                + $"Use up to {Limits.NameLength} ASCII letters, digits, '-' and '_', starting with a letter or a digit.");
        }
    }
}
