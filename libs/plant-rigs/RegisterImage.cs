using System.Text;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Modbus;
using Apportion.Converters.SunSpec;

namespace Apportion.Converters.Rigs;

/// <summary>The registers of the plant's SunSpec device for one resource. What Apportion does not use reads as not implemented.</summary>
internal sealed class RegisterImage
{
    /// <summary>Each model's length, and its signed points and scale factors, for which "not implemented" is 0x8000.</summary>
    private static readonly Dictionary<int, (int Length, int[] Signed)> Layouts = new()
    {
        [1] = (66, [67]),
        [103] = (50, [6, 13, 14, 15, 17, .. Offsets(18, 23), 26, 28, .. Offsets(30, 37)]),
        [120] = (26, [4, .. Offsets(6, 11), .. Offsets(13, 18), 20, 22, 24, 26, 27]),
        [121] = (30, [4, .. Offsets(8, 11), .. Offsets(13, 16), .. Offsets(22, 31)]),
        [123] = (24, [10, 15, 16, 17, 23, 24, 25]),
        [124] = (24, [12, 13, .. Offsets(18, 25)]),
        [701] = (153, [.. Offsets(10, 14), .. Offsets(35, 45), .. Offsets(64, 68), .. Offsets(87, 91), .. Offsets(113, 122)]),
        [702] = (50, Offsets(45, 51)),
        [704] = (65, [24, 26, 28, 29, 38, 40, 42, 43, .. Offsets(53, 58)]),
        [713] = (7, [7, 8]),
    };

    private readonly Dictionary<int, int> starts = [];

    public RegisterImage(ResourceSpec resource, IEnumerable<int> models)
    {
        List<ushort> words = [.. PointMap.Marker];
        foreach (var id in models.Append(PointMap.Common).Distinct().Order())
        {
            var (length, signed) = Layouts[id];
            starts[id] = words.Count;
            words.AddRange([(ushort)id, (ushort)length]);
            words.AddRange(Enumerable.Range(PointMap.HeaderSize, length)
                .Select(offset => (ushort)(signed.Contains(offset) ? 0x8000 : 0xFFFF)));
        }

        Words = [.. words, PointMap.EndOfChain, 0];

        // Text that is not implemented is zero, as is the low word of a signed 32-bit point.
        Model(PointMap.Common)[PointMap.HeaderSize..PointMap.Serial.End].Clear();
        Clear(701, Offsets(123, 154));
        Clear(704, [39, 41]);
        (Range, string)[] texts = [(PointMap.Manufacturer, "Apportion"), (PointMap.Product, "Plant"), (PointMap.Serial, resource.Name)];
        foreach (var (place, text) in texts)
        {
            var room = Model(PointMap.Common)[place];
            Pdu.WordsOf(Encoding.ASCII.GetBytes(text.PadRight(2 * room.Length, '\0')[..(2 * room.Length)])).CopyTo(room);
        }
    }

    public static IReadOnlyCollection<int> KnownModels => Layouts.Keys;

    /// <summary>From the marker to the end of the chain.</summary>
    public ushort[] Words { get; }

    /// <summary>Empty if the device lacks the model.</summary>
    public Span<ushort> Model(int id) =>
        starts.TryGetValue(id, out var start) ? Words.AsSpan(start, PointMap.HeaderSize + Layouts[id].Length) : [];

    /// <summary>Where a point lies in <see cref="Words"/>.</summary>
    public int? IndexOf(Point point) => starts.TryGetValue(point.Model, out var start) ? start + point.Offset : null;

    public double? Get(Point point) => point.Read(Model(point.Model));

    /// <param name="largest">If given, the scale factor is made as fine as lets the point hold this.</param>
    public void Set(IEnumerable<Point> points, double? value, double? largest = null)
    {
        foreach (var point in points.Where(point => starts.ContainsKey(point.Model)))
        {
            var model = Model(point.Model);
            if (largest is { } most && point.ScaleOffset is { } at)
            {
                model[at] = (ushort)(short)Math.Ceiling(Math.Log10(Math.Max(most, 1) / short.MaxValue));
            }

            (value is { } known ? point.Encode(model, known) : point.Unknown).CopyTo(model[point.Offset..]);
        }
    }

    private void Clear(int id, int[] offsets)
    {
        foreach (var offset in starts.ContainsKey(id) ? offsets : [])
        {
            Model(id)[offset] = 0;
        }
    }

    private static int[] Offsets(int first, int last) => [.. Enumerable.Range(first, last - first + 1)];
}
