using static Apportion.Converters.SunSpec.PointType;

namespace Apportion.Converters.SunSpec;

internal enum ControlKind
{
    Setpoint,

    /// <summary>A battery's limits of charge and discharge, both set to the one power that is asked.</summary>
    Storage,

    /// <summary>A ceiling, which makes a set-point only for a source that always gives all it can.</summary>
    Limit,
}

/// <summary>One way of setting a SunSpec device's power.</summary>
/// <param name="Value">Takes the power.</param>
/// <param name="Enable">Puts it into effect.</param>
/// <param name="Timer">Takes the seconds after which the device reverts.</param>
internal sealed record PowerControl(ControlKind Kind, Point Value, Point Enable, Point Timer)
{
    private const ushort WriteOnlyModel = 123;

    private static readonly Point SetEnable = new(704, "WSetEna", 22);
    private static readonly Point SetMode = new(704, "WSetMod", 23);
    private static readonly Point SetRevertEnable = new(704, "WSetEnaRvrt", 30);
    private static readonly Point SetTimer = new(704, "WSetRvrtTms", 31, U32);

    /// <summary>Best first.</summary>
    public static PowerControl[] All { get; } =
    [
        new(ControlKind.Setpoint, new(704, "WSet", 24, I32, 55), SetEnable, SetTimer)
        {
            Settings = [(SetMode, 1)],
            Revert = (new(704, "WSetRvrt", 26, I32, 55), SetRevertEnable),
        },
        new(ControlKind.Setpoint, new(704, "WSetPct", 28, I16, 56), SetEnable, SetTimer)
        {
            PercentOf = PointMap.MaxWatts,
            Settings = [(SetMode, 0)],
            Revert = (new(704, "WSetPctRvrt", 29, I16, 56), SetRevertEnable),
        },
        new(ControlKind.Storage, new(124, "OutWRte", 12, I16, 25), new(124, "StorCtl_Mod", 5), new(124, "InOutWRte_RvrtTms", 15))
        {
            // The standard gives OutWRte in percent of "WDisChaMax", which the model lacks, and vendors differ in what they take for it.
            PercentOf = PointMap.ChargeWatts[..1],
            Opposite = new(124, "InWRte", 13, I16, 25),
            On = 0b11,
            Settings = [(new(124, "InOutWRte_WinTms", 14), 0)],
        },
        new(ControlKind.Limit, new(704, "WMaxLimPct", 15, U16, 54), new(704, "WMaxLimPctEna", 14), new(704, "WMaxLimPctRvrtTms", 18, U32))
        {
            PercentOf = PointMap.MaxWatts,
            Revert = (new(704, "WMaxLimPctRvrt", 16, U16, 54), new(704, "WMaxLimPctEnaRvrt", 17)),
        },
        new(ControlKind.Limit, new(123, "WMaxLimPct", 5, U16, 23), new(123, "WMaxLim_Ena", 9), new(123, "WMaxLimPct_RvrtTms", 7))
        {
            PercentOf = PointMap.MaxWatts,
            Settings = [(new(123, "WMaxLimPct_WinTms", 6), 0)],
        },
    ];

    /// <summary>The watts that 100 % stands for. Null if the value is in watts.</summary>
    public Point[]? PercentOf { get; private init; }

    /// <summary>Takes the power with the other sign.</summary>
    public Point? Opposite { get; private init; }

    public int On { get; private init; } = 1;

    /// <summary>Fixed values that the control relies on: its unit, or no random wait before it acts.</summary>
    public (Point Point, int Value)[] Settings { get; private init; } = [];

    /// <summary>What takes the place of value and enable when the timer runs out. Without it the control just ends.</summary>
    public (Point Value, Point Enable)? Revert { get; private init; }

    public ushort Model => Value.Model;

    public IEnumerable<Point> Points =>
        new[] { Value, Enable, Timer, Opposite, Revert?.Value, Revert?.Enable }.OfType<Point>()
            .Concat(Settings.Select(setting => setting.Point));

    public bool IsImplemented(ushort[] model) =>
        Value.Read(model) is not null && Enable.Read(model) is not null && (Opposite is null || Opposite.Read(model) is not null);

    /// <summary>Some inverters take the limit of model 123 but never show it. Only its scale factor then says that it is there.</summary>
    public bool IsWriteOnly(ushort[] model) => Model == WriteOnlyModel && !IsImplemented(model) && Value.Resolution(model) is not null;

    /// <param name="fullWatts">The value of <see cref="PercentOf"/>.</param>
    public double ToWatts(double value, double fullWatts) => PercentOf is null ? value : value * fullWatts / 100;

    public bool CanRevertToValue(ushort[] model) =>
        Revert is { } revert && revert.Value.Read(model) is not null && revert.Enable.Read(model) is not null;

    /// <summary>What the points must hold to ask for a power, in order. The enable and points that the device lacks are left out.</summary>
    /// <param name="fullWatts">The value of <see cref="PercentOf"/>.</param>
    /// <param name="revertWatts">Null lets the device run free once the hold is over.</param>
    public List<(Point Point, ushort[] Registers)> Encode(
        ushort[] model, double fullWatts, double watts, double? revertWatts, TimeSpan hold)
    {
        double InUnits(double power) => PercentOf is null ? power : Math.Clamp(100 * power / fullWatts, -100, 100);
        var reverts = revertWatts is not null && CanRevertToValue(model);
        (Point? Point, double Value)[] wanted =
        [
            (Value, InUnits(watts)),
            (Opposite, -InUnits(watts)),
            (Timer, Math.Floor(hold.TotalSeconds)),
            (reverts ? Revert?.Value : null, InUnits(revertWatts ?? 0)),
            (Revert?.Enable, reverts ? 1 : 0),
            .. Settings.Select(setting => (setting.Point, (double)setting.Value)),
        ];
        return
        [
            .. wanted.Where(pair => pair.Point == Value || pair.Point?.Read(model) is not null)
                .OrderBy(pair => pair.Point!.Offset)
                .Select(pair => (pair.Point!, pair.Point!.Encode(model, pair.Value))),
        ];
    }

    public override string ToString() => Value.ToString();
}
