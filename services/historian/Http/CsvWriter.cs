using System.Buffers;
using System.Globalization;

namespace Apportion.Historian.Http;

/// <summary>Writes RFC 4180 CSV in which no text can become a spreadsheet's formula. An unknown value is an empty cell.</summary>
internal sealed class CsvWriter(TextWriter output)
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create("\",\r\n");
    private static readonly SearchValues<char> StartFormulas = SearchValues.Create("=+-@＝＋－＠");

    private bool inRow;

    public CsvWriter Text(string text)
    {
        var cell = EscapeFormulas(text);
        return Cell(cell.AsSpan().ContainsAny(NeedQuotes) ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell);
    }

    public CsvWriter Time(DateTimeOffset time) => Cell(ResponseJson.Format(time, stackalloc char[ResponseJson.TimeLength]));

    public CsvWriter Number(double? number) => Cell((number + 0.0)?.ToString(CultureInfo.InvariantCulture));

    public void Header(IEnumerable<string> names)
    {
        foreach (var name in names)
        {
            Text(name);
        }

        EndRow();
    }

    public void EndRow()
    {
        output.Write("\r\n");
        inRow = false;
    }

    /// <summary>
    /// Puts an apostrophe wherever a cell could begin with a formula. That is at the start, and also after a semicolon, a tab or a
    /// line break, where a spreadsheet set to another separator sees a new cell whatever the quotes say.
    /// </summary>
    private static string EscapeFormulas(string text)
    {
        var atStart = true;
        return string.Concat(text.Select(letter =>
        {
            var formula = atStart && StartFormulas.Contains(letter);
            atStart = letter is ';' or '\t' or '\r' or '\n' || (atStart && (letter == '"' || char.IsWhiteSpace(letter)));
            return formula ? $"'{letter}" : letter.ToString();
        }));
    }

    private CsvWriter Cell(ReadOnlySpan<char> content)
    {
        if (inRow)
        {
            output.Write(',');
        }

        output.Write(content);
        inRow = true;
        return this;
    }
}
