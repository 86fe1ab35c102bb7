using System.Text.RegularExpressions;
using Apportion.Contracts.Fleets;

namespace Apportion.Profiles.Layouts;

/// <summary>What the headings of a column of numbers say that it measures.</summary>
internal static partial class ColumnMeaning
{
    public static bool MayBeRealPower(this Column column)
    {
        var isInWatts = column.Unit?.Dimension is Dimension.Power or Dimension.Energy;
        return column.OtherUnit is null && column.Unit?.Symbol != "%" && !column.AnyHeadingHas(Vocabulary.NotRealPower())
            && !IsPrice(column) && (isInWatts || !column.AnyHeadingHas(Vocabulary.OtherQuantity()));
    }

    /// <summary>Of an energy, "peak" is a tariff. That is as likely to be meant as any other, unless a column has their total.</summary>
    public static bool IsExtreme(this Column column, bool hasTotal) =>
        column.Headings.SelectMany(heading => Vocabulary.Words(Minutes().Replace(heading, "")))
            .Any(word => Vocabulary.Extreme().IsMatch(word) && (word != "peak" || hasTotal || column.Unit?.Dimension != Dimension.Energy));

    public static bool IsRating(this Column column) =>
        column.AnyHeadingHas(Vocabulary.Capacity()) && !Subject(column).Contains("available");

    /// <summary>As "Total (kWh)" and "Usage (kWh)" are, but not "Night usage (kWh)".</summary>
    public static bool IsWholeConsumption(this Column column) => Subject(column).All(Vocabulary.Consumption().IsMatch);

    public static bool IsNamedFor(this Column column, ResourceKind? resource) =>
        (resource, Generates(column)) is (ResourceKind.Pv, true) or (ResourceKind.Load, false);

    /// <summary>Whether one is the PV and the other a load.</summary>
    public static bool FlowsOppositeTo(this Column column, Column other) =>
        Generates(column) is { } generates && Generates(other) == !generates;

    /// <summary>
    /// Whether a column measures another thing than the preferred one, and could as well be meant. That is so of the PV beside the load,
    /// and of two names that say nothing of what they name, such as "Washington DC (kW)" and "Shop (kW)". It is not so of "clouds" beside
    /// "pv", nor of "Usage (kWh)" beside "Demand (kW)".
    /// </summary>
    public static bool IsAsLikelyAs(this Column column, Column preferred)
    {
        // Beside a column with a unit, "Solar" without one is still a power, but "Solar radiation" need not be.
        var lacksUnit = column.Unit is null && preferred.Unit is not null;
        var isPlainlyPv = Generates(column) == true && Subject(column).Count() == 1;
        if (!column.MayBeRealPower() || column.IsRating() || (lacksUnit && !isPlainlyPv))
        {
            return false;
        }

        if (Generates(column) is { } generates && Generates(preferred) is { } preferredGenerates)
        {
            return generates != preferredGenerates && !column.IsExtreme(hasTotal: false);
        }

        static List<string> Names(Column column) => [.. Subject(column).Where(word => !Vocabulary.Counter().IsMatch(word))];

        // Without units, a column counts only if it is known to be a power, as "Roof" is beside "Grid power".
        var isPower = column.Unit is not null || Generates(column) is not null;
        var isPreferredOnlyAName = Generates(preferred) is null && Names(preferred).Count > 0 && !preferred.TitleHas(Vocabulary.Signal())
            && (preferred.Unit is null || !preferred.TitleHas(Vocabulary.Power()));
        return isPower && !lacksUnit && isPreferredOnlyAName
            && Names(column).Count > 0 && !Names(column).Intersect(Names(preferred)).Any();
    }

    /// <summary>True for the PV and false for a load. Null if the title names neither, or both.</summary>
    private static bool? Generates(Column column) =>
        column.TitleHas(Vocabulary.Generation()) == column.TitleHas(Vocabulary.Consumption())
            ? null
            : column.TitleHas(Vocabulary.Generation());

    /// <summary>A price may be headed with the kWh that it is for. In kW it is rare, and "Price Street (kW)" is none.</summary>
    private static bool IsPrice(Column column) => column.Unit?.Dimension == Dimension.Power
        ? Vocabulary.Price().IsMatch(Subject(column).LastOrDefault(""))
        : column.AnyHeadingHas(Vocabulary.Price());

    private static IEnumerable<string> Subject(Column column) =>
        Vocabulary.Words(column.Title).Where(word => !Vocabulary.Measure().IsMatch(word));

    /// <summary>As in "15 min", which is no minimum.</summary>
    [GeneratedRegex(@"\d[ _-]?min", RegexOptions.IgnoreCase)]
    private static partial Regex Minutes();
}
