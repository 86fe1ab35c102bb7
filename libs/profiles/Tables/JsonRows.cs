using System.Collections;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Tables;

/// <summary>The records of JSON lists as rows, below a row of their keys. Rows are made as they are read, and never all held.</summary>
internal sealed class JsonRows : IEnumerable<Row>
{
    private readonly List<JsonList> lists;
    private readonly Key root = new("", []);
    private readonly OrderedDictionary<string, int> columns = [];

    public JsonRows(List<JsonList> lists)
    {
        this.lists = lists;

        // A key gets its column when it is first seen, which for a value that is left out at night may be at dawn.
        Table.CheckSize(Records(() => null).LongCount() * columns.Count);
    }

    public IEnumerator<Row> GetEnumerator()
    {
        // The keys of records that are themselves lists are only positions.
        var headings = new Row(0, [.. columns.Keys.Select(key => key.All(char.IsAsciiDigit) ? "" : key)]);
        var rows = Records(EmptyCells).Select((cells, index) => new Row(index + 1, cells!));
        return rows.Prepend(headings).Where(row => !row.IsBlank).GetEnumerator();
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Most values are short and have no escapes, and are then decoded straight from the file.</summary>
    private static string CellOf(JsonElement value)
    {
        const int MaxPlainBytes = 64;
        var written = JsonMarshal.GetRawUtf8Value(value);
        if (written.Length > MaxPlainBytes || written.Contains((byte)'\\'))
        {
            return Cell.Clean(JsonSurvey.TextOf(value));
        }

        Span<char> text = stackalloc char[MaxPlainBytes];
        return Cell.Clean(text[..Encoding.UTF8.GetChars(written.Trim((byte)'"'), text)]);
    }

    /// <summary>The lists that go with a list of times, also in named series: <c>[{"name": "PV", "data": [5, ...]}]</c>.</summary>
    private static IEnumerable<(string Path, JsonElement Items)> ListsOfLength(int length, JsonElement value, string path) =>
        value.ValueKind switch
        {
            JsonValueKind.Object => value.EnumerateObject()
                .SelectMany(field => ListsOfLength(length, field.Value, JsonSurvey.Join(path, JsonSurvey.NameOf(field)))),
            JsonValueKind.Array when value.GetArrayLength() == length => [(path, value)],
            JsonValueKind.Array => value.EnumerateArray().Where(item => item.ValueKind == JsonValueKind.Object)
                .SelectMany((item, index) => ListsOfLength(length, item, JsonSurvey.LabelOf(item) ?? $"{path}.{index}")),
            _ => [],
        };

    private string[] EmptyCells()
    {
        var cells = new string[columns.Count];
        Array.Fill(cells, "");
        return cells;
    }

    /// <param name="newCells">Null cells only find the columns.</param>
    private IEnumerable<string[]?> Records(Func<string[]?> newCells)
    {
        var hasOwnUnits = lists.Exists(list => list.Unit != lists[0].Unit);
        foreach (var list in lists)
        {
            foreach (var cells in Records(list, newCells))
            {
                if (lists.Count > 1 && list.Label is { } label)
                {
                    Set("series id", label, cells);
                }

                if (hasOwnUnits)
                {
                    Set("unit", list.Unit ?? "", cells);
                }

                yield return cells;
            }
        }
    }

    private IEnumerable<string[]?> Records(JsonList list, Func<string[]?> newCells)
    {
        if (list.Shape == JsonShape.Records)
        {
            return list.Records.EnumerateArray().Select(record => FlattenRecord(record, root, newCells()));
        }

        if (list.Shape == JsonShape.Columns)
        {
            return FromColumns(list.Records, newCells);
        }

        var values = new Key(list.Path[(list.Path.LastIndexOf('.') + 1)..], []);
        return list.Records.EnumerateObject().Select(
            field => Flatten(field.Value, values, Set("time", JsonSurvey.NameOf(field), newCells())));
    }

    private IEnumerable<string[]?> FromColumns(JsonElement holder, Func<string[]?> newCells)
    {
        var length = holder.EnumerateObject().First(JsonSurvey.IsListOfTimes).Value.GetArrayLength();
        var series = ListsOfLength(length, holder, path: "")
            .Select(list => (Key: new Key(list.Path, []), Items: list.Items.EnumerateArray().ToList())).ToList();
        for (var index = 0; index < length; index++)
        {
            var cells = newCells();
            series.ForEach(each => FlattenRecord(each.Items[index], each.Key, cells));
            yield return cells;
        }
    }

    /// <summary>A record may be a list of cells. Lists further down are its details, and are not read.</summary>
    private string[]? FlattenRecord(JsonElement record, Key key, string[]? cells)
    {
        if (record.ValueKind != JsonValueKind.Array)
        {
            return Flatten(record, key, cells);
        }

        var position = 0;
        foreach (var item in record.EnumerateArray())
        {
            Flatten(item, key.Child(position++), cells);
        }

        return cells;
    }

    private string[]? Flatten(JsonElement value, Key key, string[]? cells)
    {
        var kind = value.ValueKind;
        if (kind == JsonValueKind.Object)
        {
            foreach (var field in value.EnumerateObject())
            {
                Flatten(field.Value, key.Child(field), cells);
            }
        }
        else if (kind != JsonValueKind.Array)
        {
            key.Column ??= ColumnOf(key.Path);
            cells?[key.Column.Value] = CellOf(value);
        }

        return cells;
    }

    private string[]? Set(string heading, string text, string[]? cells)
    {
        var column = ColumnOf(heading);
        cells?[column] = text;
        return cells;
    }

    private int ColumnOf(string heading)
    {
        columns.TryAdd(heading, columns.Count, out var column);
        Row.CheckWidth(columns.Count);
        return column;
    }

    /// <summary>A place in a record. It is found by the bytes of its name, since a string for each key of each record is slow.</summary>
    private sealed class Key(string path, byte[] name)
    {
        private readonly List<Key> children = [];
        private readonly List<Key> positions = [];
        private readonly byte[] name = name;

        public string Path => path;

        public int? Column { get; set; }

        public Key Child(JsonProperty field)
        {
            var written = JsonMarshal.GetRawUtf8PropertyName(field);
            foreach (var child in children)
            {
                if (written.SequenceEqual(child.name))
                {
                    return child;
                }
            }

            children.Add(new(JsonSurvey.Join(path, JsonSurvey.NameOf(field)), written.ToArray()));
            Row.CheckWidth(children.Count);
            return children[^1];
        }

        public Key Child(int position)
        {
            if (position == positions.Count)
            {
                positions.Add(new(JsonSurvey.Join(path, $"{position}"), []));
            }

            return positions[position];
        }
    }
}
