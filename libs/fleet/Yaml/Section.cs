using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets.Yaml;

/// <summary>A mapping with fixed keys. Asking for a key declares it: <c>section["loop"]?.Flag() ?? true</c>.</summary>
internal sealed class Section(Field owner, IReadOnlyList<Field> given)
{
    private readonly List<Field> entries = [.. given];
    private readonly List<string> known = [];
    private readonly List<(string Key, string Example)> missing = [];
    private readonly List<string> refused = [];

    /// <summary>The mapping as a whole, for a problem that is no one key's.</summary>
    public Field Owner => owner;

    public Field? this[string key]
    {
        get
        {
            if (!known.Contains(key))
            {
                known.Add(key);
            }

            return Find(key);
        }
    }

    /// <summary>The keys that a reader asks for when the mapping is empty.</summary>
    public static IReadOnlyList<string> KeysReadBy(Action<Section> read)
    {
        var empty = new Section(new("", 0, new ScalarElement(0, null), new Problems("empty")), []);
        read(empty);
        return empty.known;
    }

    /// <summary>A key that must be there. The example value goes into the remedy.</summary>
    public Field? Required(string key, string example)
    {
        var field = this[key];
        if (field is null)
        {
            missing.Add((key, example));
        }

        return field;
    }

    /// <summary>A key that makes sense only sometimes. Elsewhere it is refused with the reason, since ignoring it would mislead.</summary>
    public Field? OnlyIf(bool applies, string key, string reason)
    {
        if (applies)
        {
            return this[key];
        }

        refused.Add(key);
        Find(key)?.Report($"{reason}. Remove it.");
        return null;
    }

    /// <summary>Adds those of these entries whose keys the mapping lacks.</summary>
    public void AddDefaults(IEnumerable<Field> defaults) => entries.AddRange([.. defaults.Where(entry => Find(entry.Key) is null)]);

    /// <summary>Lets these keys stand without reading them.</summary>
    public void Allow(IEnumerable<string> keys) => known.AddRange([.. keys.Except(known)]);

    /// <summary>Refuses those of these keys that have not been asked for, with a better reason than that they are unknown.</summary>
    public void RefuseUnread(IEnumerable<string> keys, string reason)
    {
        foreach (var key in keys.Except(known).Except(refused).ToList())
        {
            OnlyIf(false, key, reason);
        }
    }

    /// <summary>Whether some key looks like a misspelling of this one.</summary>
    public bool HasMisspellingOf(string key) =>
        entries.Any(entry => entry.Key != key && Spelling.Nearest(entry.Key, [key]) is not null);

    public void ReportUnknownAndMissingKeys()
    {
        foreach (var entry in entries.Where(entry => !known.Contains(entry.Key) && !refused.Contains(entry.Key)))
        {
            // Inside braces, YAML reads "max_w: 1,5" as "max_w: 1" and a key "5".
            entry.Report(entry.Key is [>= '0' and <= '9', ..]
                ? "a comma has split a number in two. Write a decimal point and no separators."
                : $"unknown key. {Spelling.Suggest(entry.Key, known)}");
            var meant = Spelling.Nearest(entry.Key, known);
            missing.RemoveAll(absent => absent.Key == meant);
        }

        foreach (var (key, example) in missing)
        {
            owner.Report($"'{key}' is missing. Add it, as in '{key}: {example}'.");
        }
    }

    private Field? Find(string key) => entries.FirstOrDefault(entry => entry.Key == key);
}
