namespace Apportion.Contracts.Text;

/// <summary>Helps an error message say what the user wrote, and what was probably meant.</summary>
public static class Spelling
{
    private const int QuotedLength = 60;

    /// <summary>A user's text in quotes, on one short line that has no control characters.</summary>
    public static string Quote(string text)
    {
        var shown = text.Take(QuotedLength).Select(letter => char.IsControl(letter) || char.IsSurrogate(letter) ? '?' : letter);
        return $"'{string.Concat(shown)}{(text.Length > QuotedLength ? "..." : "")}'";
    }

    /// <summary>The known word that this one is a typo of, or the same word with another unit: <c>max_kw</c> for <c>max_w</c>.</summary>
    public static string? Nearest(string word, IEnumerable<string> known)
    {
        if (word.Length > QuotedLength)
        {
            return null;
        }

        var written = word.ToLowerInvariant().Replace('-', '_');
        return known
            .Select(candidate => (Word: candidate, Edits: Edits(written, candidate.ToLowerInvariant().Replace('-', '_'))))
            .Where(match => match.Edits <= Math.Min(match.Word.Length / 3, 3) || Stem(written) == Stem(match.Word))
            .OrderBy(match => match.Edits)
            .Select(match => match.Word)
            .FirstOrDefault();
    }

    /// <summary>The remedy for an unknown word: the nearest known one, or else the list.</summary>
    public static string Suggest(string word, IReadOnlyCollection<string> known) => Nearest(word, known) is { } meant
        ? $"Did you mean '{meant}'?"
        : $"Use one of: {string.Join(", ", known.Take(20))}{(known.Count > 20 ? ", .." : "")}.";

    private static string Stem(string word) => word.Split('_')[0];

    // Damerau-Levenshtein distance, in which two swapped letters are one edit.
    private static int Edits(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
