using System.Text;
using Apportion.Converters.Modbus;
using static Apportion.Converters.SunSpec.PointType;

namespace Apportion.Converters.SunSpec;

/// <summary>Where SunSpec's models keep what is read from a device. Each list is in order of preference.</summary>
internal static class PointMap
{
    public const ushort Common = 1;
    public const ushort DcInputs = 160;
    public const ushort EndOfChain = 0xFFFF;

    /// <summary>The id and the length that start each model.</summary>
    public const int HeaderSize = 2;

    /// <summary>"SunS".</summary>
    public static ushort[] Marker { get; } = [0x5375, 0x6E53];

    public static ushort[] Bases { get; } = [40000, 0, 50000];

    public static Range Manufacturer => 2..18;

    public static Range Product => 18..34;

    public static Range Version => 42..50;

    public static Range Serial => 50..66;

    public static Point[] Watts { get; } = [new(701, "W", 10, I16, 116), .. Inverters("W", 14, I16, 15, 22)];

    public static Point[] Hertz { get; } = [new(701, "Hz", 17, U32, 115), .. Inverters("Hz", 16, U16, 17, 24)];

    public static Point[] WattHours { get; } = Inverters("WH", 24, Acc32, 26, 32);

    public static Point[] DcVolts { get; } = Inverters("DCV", 29, U16, 30, 36);

    /// <summary>Each with its codes for working normally and for a fault.</summary>
    public static (Point Point, int Running, int Fault)[] States { get; } =
    [
        (new(701, "InvSt", 4), 3, 6),
        .. Enumerable.Range(101, 3).Select(model => (new Point((ushort)model, "St", 38), 4, 7)),
        .. Enumerable.Range(111, 3).Select(model => (new Point((ushort)model, "St", 48), 4, 7)),
    ];

    /// <summary>Each with its code for a fault.</summary>
    public static (Point Point, int Fault)[] BatteryFaults { get; } = [(new(713, "Sta", 6), 2), (new(802, "State", 22), 99)];

    public static Point[] RatedWatts { get; } = [new(702, "WMaxRtg", 2, U16, 45), new(120, "WRtg", 3, U16, 4)];

    /// <summary>What a percentage refers to: the installer's setting, or else the rating.</summary>
    public static Point[] MaxWatts { get; } = [new(702, "WMax", 26, U16, 45), new(121, "WMax", 2, U16, 22), .. RatedWatts];

    public static Point[] ChargeWatts { get; } = [new(124, "WChaMax", 2, U16, 18), new(702, "WChaRteMaxRtg", 10, U16, 45)];

    public static Point DischargeWatts { get; } = new(120, "MaxDisChaRte", 25, U16, 26);

    public static Point[] CapacityWattHours { get; } =
        [new(713, "WHRtg", 2, U16, 7), new(120, "WHRtg", 19, U16, 20), new(802, "WHRtg", 3, U16, 53)];

    public static Point[] SocPercent { get; } =
        [new(713, "SoC", 4, U16, 8), new(124, "ChaState", 8, U16, 22), new(802, "SoC", 11, U16, 56)];

    public static Point BatteryWatts { get; } = new(802, "W", 47, I16, 63);

    public static Point BatteryState { get; } = new(802, "ChaSt", 16);

    /// <summary>0 lets a battery charge from its own PV only.</summary>
    public static Point ChargesFromGrid { get; } = new(124, "ChaGriSet", 17);

    public static Point Connected { get; } = new(123, "Conn", 4);

    /// <summary>0 while the device is off the grid, as when it feeds a house in a power cut.</summary>
    public static Point OnGrid { get; } = new(701, "ConnSt", 5);

    /// <summary>Every point that is read or written.</summary>
    public static IEnumerable<Point> Known =>
        new[] { Watts, Hertz, WattHours, DcVolts, MaxWatts, ChargeWatts, CapacityWattHours, SocPercent, [DischargeWatts, Connected] }
            .SelectMany(points => points)
            .Concat([BatteryWatts, BatteryState, ChargesFromGrid, OnGrid])
            .Concat(States.Select(state => state.Point))
            .Concat(BatteryFaults.Select(state => state.Point))
            .Concat(PowerControl.All.SelectMany(control => control.Points))
            .OrderBy(point => point.Offset);

    /// <summary>The modules of a model 160 of this length: the DC inputs, each with a label and its power.</summary>
    public static IEnumerable<(Range Label, Point Watts)> Modules(int length)
    {
        const int FirstOffset = 10, ModuleSize = 20, MaxModules = 16;
        var count = Math.Clamp((HeaderSize + length - FirstOffset) / ModuleSize, 0, MaxModules);
        return Enumerable.Range(0, count).Select(index => FirstOffset + (index * ModuleSize))
            .Select(start => ((start + 1)..(start + 9), new Point(DcInputs, "DCW", start + 11, U16, 4)));
    }

    /// <summary>Text from a device goes to terminals and files, so it loses its control characters.</summary>
    public static string? Text(ushort[] model, Range place)
    {
        var bytes = model.Length < place.End.Value ? [] : Pdu.BytesOf(model[place]).TakeWhile(value => value is not (0 or 0xFF));
        var text = string.Concat(Encoding.UTF8.GetString([.. bytes]).Where(character => !char.IsControl(character))).Trim();
        return text.Length > 0 ? text : null;
    }

    /// <summary>Models 101 to 103 hold integers with scale factors, and 111 to 113 the same as floats.</summary>
    private static Point[] Inverters(string name, int offset, PointType type, int scaleOffset, int floatOffset) =>
    [
        .. Enumerable.Range(101, 3).Select(model => new Point((ushort)model, name, offset, type, scaleOffset)),
        .. Enumerable.Range(111, 3).Select(model => new Point((ushort)model, name, floatOffset, F32)),
    ];
}
