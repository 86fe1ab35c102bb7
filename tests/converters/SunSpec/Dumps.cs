using System.Text;
using Apportion.Converters.Modbus;

namespace Apportion.Converters.Tests.SunSpec;

/// <summary>Register dumps of made-up devices. Their offsets are written out from the standard, apart from the product's map.</summary>
internal static class Dumps
{
    /// <summary>In <see cref="Inverter"/> at base 40000: 101.W, and the id register of model 123.</summary>
    public const int Power = 40089, Controls = 40155;

    /// <summary>A 4 kW PV inverter that gives 1080 W, with a vendor's model in its chain and an empty storage model.</summary>
    public static ushort[] Inverter(bool timer = true) => Chain(
        Model(64001, 3),
        Model(101, 50, (14, 108), (15, 1), (16, 4998), (17, -2), (24, 0x21), (25, 0x1FAD), (26, 1), (30, 0x8000), (38, 4)),
        Model(120, 26, (3, 400), (4, 1)),
        Model(123, 24, (4, 1), (5, 10000), (6, timer ? 5 : -1), (7, timer ? 600 : -1), (9, 0), (23, -2)),
        Model(124, 24, (5, 0), (12, 0x8000), (13, 0x8000), (18, 0), (22, 0), (25, 0x8000)));

    /// <summary>A 5 kW battery with float measurements: it gives 278.5 W and is 62.5 % full.</summary>
    public static ushort[] Battery(params ushort[][] more) => Chain([
        Model(113, 60, (22, 0x438B), (23, 0x4000), (48, 4)),
        Model(124, 24, (2, 5000), (5, 0), (8, 625), (12, 1000), (13, 1000), (15, 0), (18, 0), (22, -1), (25, -1)),
        .. more]);

    public static ushort[] Nameplate(int dischargeWatts) => Model(120, 26, (25, dischargeWatts / 10), (26, 1));

    /// <summary>A 10 kW device of the 700 series, with those points of model 704 that are given.</summary>
    public static ushort[] Der(params (int Offset, int Value)[] controls) => Chain(
        Model(701, 153, (4, 3), (5, 1), (10, 9800), (17, 0), (18, 60010), (115, -3), (116, 0)),
        Model(702, 50, (2, 10000), (26, 8000), (45, 0)),
        Model(704, 65, [(24, 0x8000), (25, 0), (28, 0x8000), (54, -1), (55, -1), (56, -1), .. controls]));

    public static ushort[] Chain(params ushort[][] models)
    {
        var common = Model(1, 66);
        Array.Clear(common, 2, 64);
        Pdu.WordsOf(Encoding.ASCII.GetBytes("Example\u001b")).CopyTo(common, 2);
        Pdu.WordsOf(Encoding.ASCII.GetBytes("EX-4")).CopyTo(common, 18);
        return [0x5375, 0x6E53, .. common, .. models.SelectMany(model => model), 0xFFFF, 0];
    }

    /// <summary>Model 160 with these labels, each module at 0 W.</summary>
    public static ushort[] DcInputs(params string[] labels)
    {
        var words = Model(160, (ushort)(8 + (20 * labels.Length)), (4, 0), (8, labels.Length));
        foreach (var (index, label) in labels.Index())
        {
            Pdu.WordsOf(Encoding.ASCII.GetBytes(label.PadRight(16, '\0'))).CopyTo(words, 11 + (20 * index));
            words[21 + (20 * index)] = 0;
        }

        return words;
    }

    public static ushort[] Model(ushort id, ushort length, params (int Offset, int Value)[] points)
    {
        ushort[] words = [id, length, .. Enumerable.Repeat(ushort.MaxValue, length)];
        Array.ForEach(points, point => words[point.Offset] = (ushort)point.Value);
        return words;
    }
}
