using System.Globalization;

namespace Apportion.Contracts.Fleets;

public enum WriteValueKind
{
    Constant,

    /// <summary>The reference, which is negative while charging.</summary>
    Watts,

    /// <summary>The reference without its sign.</summary>
    Magnitude,

    /// <summary>The reference as a part of the rating, with its sign.</summary>
    Percent,
}

/// <summary>A reference, with the watts that 100 % stands for.</summary>
public readonly record struct DeviceReference(double Watts, double RatedWatts);

/// <summary>The number that a step writes.</summary>
public sealed record WriteValue(WriteValueKind Kind, double Constant = 0, double Scale = 1)
{
    private const int MaxDecimals = 9;

    public double Of(DeviceReference reference) => Scale * Kind switch
    {
        WriteValueKind.Watts => reference.Watts,
        WriteValueKind.Magnitude => Math.Abs(reference.Watts),
        WriteValueKind.Percent => reference.RatedWatts > 0 ? 100 * reference.Watts / reference.RatedWatts : 0,
        _ => Constant,
    };

    /// <summary>The number with the decimals that show about one watt: 1234.56 W is 1235, or with a scale of 0.001 it is 1.235.</summary>
    public string TextOf(DeviceReference reference)
    {
        var oneWatt = Math.Abs(Of(reference with { Watts = 1 }));
        var decimals = Kind == WriteValueKind.Constant ? MaxDecimals : (int)Math.Clamp(Math.Round(-Math.Log10(oneWatt)), 0, MaxDecimals);

        // Adding zero turns -0 into 0.
        var rounded = Math.Round(Of(reference), decimals, MidpointRounding.AwayFromZero) + 0.0;
        return rounded.ToString("0.#########", CultureInfo.InvariantCulture);
    }
}

/// <summary>One write to a mapped device.</summary>
/// <param name="Value">Null for a fixed payload.</param>
public abstract record WriteStep(WriteValue? Value)
{
    /// <summary>Stands for the value in a payload or a URL.</summary>
    public const string Placeholder = "$value";

    /// <summary>Whether it carries the reference.</summary>
    public bool IsVariable => Value is { Kind: not WriteValueKind.Constant };

    /// <summary>What it writes to. It is the same for two steps on one device that would overwrite each other.</summary>
    public abstract string Target { get; }

    /// <summary>The write for a reference, as a user would say it.</summary>
    public abstract string Describe(DeviceReference reference);

    /// <summary>Why the value for a reference is clamped, or null if it fits.</summary>
    public virtual string? Misfit(DeviceReference reference) => null;

    /// <summary>The smallest change of the reference that it can carry, or null if that is a watt or so.</summary>
    public virtual double? ResolutionWatts(double ratedWatts) => null;

    protected string Fill(string template, DeviceReference reference) =>
        template.Replace(Placeholder, Value?.TextOf(reference), StringComparison.Ordinal);
}
