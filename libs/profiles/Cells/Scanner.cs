namespace Apportion.Profiles.Cells;

/// <summary>Takes pieces off the front of a text. A copy marks a place to come back to.</summary>
internal ref struct Scanner(ReadOnlySpan<char> text)
{
    public ReadOnlySpan<char> Rest { get; private set; } = text;

    public readonly char Next => Rest.IsEmpty ? '\0' : Rest[0];

    public bool Take(char mark)
    {
        var found = !Rest.IsEmpty && Rest[0] == mark;
        Rest = found ? Rest[1..] : Rest;
        return found;
    }

    public bool Take(string word)
    {
        var found = Rest.StartsWith(word, StringComparison.OrdinalIgnoreCase);
        Rest = found ? Rest[word.Length..] : Rest;
        return found;
    }

    public void Skip(string marks) => Rest = Rest.TrimStart(marks);

    /// <summary>Takes up to nine digits, and says how many.</summary>
    public int Digits(out int value)
    {
        var (rest, count, sum) = (Rest.Length, 0, 0);
        for (; count < Math.Min(rest, 9) && char.IsAsciiDigit(Rest[count]); count++)
        {
            sum = (10 * sum) + (Rest[count] - '0');
        }

        Rest = Rest[count..];
        value = sum;
        return count;
    }

    /// <summary>Takes everything up to and including the next closing bracket.</summary>
    public ReadOnlySpan<char> Bracketed()
    {
        var taken = Rest[..(Rest.IndexOfAny(')', ']') + 1)];
        Rest = Rest[taken.Length..];
        return taken;
    }

    public ReadOnlySpan<char> Letters()
    {
        var count = 0;
        while (count < Rest.Length && char.IsLetter(Rest[count]))
        {
            count++;
        }

        var letters = Rest[..count];
        Rest = Rest[count..];
        return letters;
    }
}
