using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Cells;
using Apportion.Profiles.Readings;

namespace Apportion.Profiles.Times;

/// <summary>Settles the order of day, month and year once for the whole file.</summary>
internal static class DateOrders
{
    /// <summary>Stands in for a year that is not written. It is a leap year, so that every day is in it.</summary>
    public const int AnyYear = 2000;

    /// <param name="days">The first reading of each run of one date.</param>
    public static DateOrder Choose(List<Reading> days, DateOrder? heading, ReadContext context)
    {
        var first = days[0];
        var isUnambiguous = first.Time.Form == DateForm.Unambiguous;
        if (days.FindIndex(day => FormOf(day.Time) != FormOf(first.Time)) is >= 0 and var odd)
        {
            throw new BadInputException(
                $"{context.At(days[odd].Line)}: the dates change form here, "
                + $"from {Written(days[odd - 1].Time)} to {Written(days[odd].Time)}. "
                + "A spreadsheet does that when it misreads some of them, so none can be trusted. "
                + "Export the file again without opening it in one.");
        }

        DateOrder[] orders = isUnambiguous ? [DateOrder.Mdy] : context.Options.DateOrder is { } told ? [told] : Enum.GetValues<DateOrder>();
        var fitting = orders.Where(order => days.TrueForAll(day => Resolve(day.Time, order) is not null)).ToList();
        if (fitting.Count == 0)
        {
            var invalid = orders.Select(order => days.Find(day => Resolve(day.Time, order) is null)).MaxBy(day => day.Line);
            var orderTried = orders.Length == 1 ? " in the order that --date-order gives" : " in any order that fits the rest";
            var how = isUnambiguous ? "" : orderTried;
            throw new BadInputException($"{context.At(invalid.Line)}: {Written(invalid.Time)} is not a date{how}.");
        }

        if (fitting is [var only])
        {
            return only;
        }

        if (heading is { } stated && fitting.Contains(stated))
        {
            return stated;
        }

        return Infer(days, fitting, context);
    }

    public static DateOnly? Resolve(Timestamp stamp, DateOrder order)
    {
        var (year, month, day) = (stamp.Form, order) switch
        {
            (DateForm.Unambiguous, _) or (_, DateOrder.Mdy) => (FullYear(stamp.Year), stamp.MonthOrDay, stamp.DayOrMonth),
            (_, DateOrder.Dmy) => (FullYear(stamp.Year), stamp.DayOrMonth, stamp.MonthOrDay),
            _ => (FullYear(Timestamp.ShortYear + stamp.MonthOrDay), (int)stamp.DayOrMonth, stamp.Year - Timestamp.ShortYear),
        };
        return month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month) ? new(year, month, day) : null;
    }

    private static DateOrder Infer(List<Reading> days, List<DateOrder> fitting, ReadContext context)
    {
        var first = days[0].Time;
        string Example(DateOrder order) => $"{Resolve(first, order):d MMMM}{(first.Year == 0 ? "" : $" {Resolve(first, order):yyyy}")}";
        int NextDays(DateOrder order)
        {
            var numbers = days.ConvertAll(day => Resolve(day.Time, order)!.Value.DayNumber);
            return numbers.Zip(numbers.Skip(1)).Count(pair => Math.Abs(pair.Second - pair.First) == 1);
        }

        var ranked = fitting.Select(order => (Order: order, NextDays: NextDays(order))).OrderByDescending(each => each.NextDays).ToList();
        var best = ranked[0].Order;
        if (first.Form == DateForm.Dotted && best == DateOrder.Dmy)
        {
            return best;
        }

        // A schedule is played on the dates that it states, and its rows may well be a month apart.
        var mayInfer = context.Use != SeriesUse.Schedule
            || days.TrueForAll(day => fitting.TrueForAll(order => Resolve(day.Time, order) == Resolve(day.Time, best)));
        if (mayInfer && days.Count == 1)
        {
            context.Notes.Add($"Its one date is read as {Example(best)}, which changes no value; --date-order overrules that.");
            return best;
        }

        var isUnusual = first.Form == DateForm.Dotted && best == DateOrder.Mdy;
        if (mayInfer && !isUnusual && ranked[0].NextDays > ranked[1].NextDays && 2 * ranked[0].NextDays >= days.Count - 1)
        {
            context.Notes.Add(
                $"{Written(first)} is read as {Example(best)}, since only so does each day follow the last; --date-order overrules that.");
            return best;
        }

        throw new BadInputException(
            $"the order of day and month is ambiguous. For {Written(first)} on {context.At(days[0].Line)}, give "
            + string.Join(" or ", fitting.Select(order => $"--date-order {order.ToString().ToLowerInvariant()} ({Example(order)})")) + ".");
    }

    private static (bool IsUnambiguous, bool HasYear) FormOf(Timestamp stamp) => (stamp.Form == DateForm.Unambiguous, stamp.Year != 0);

    private static int FullYear(int year) => year switch
    {
        0 => AnyYear,
        < Timestamp.ShortYear + 70 => 2000 + year - Timestamp.ShortYear,
        < 2 * Timestamp.ShortYear => 1900 + year - Timestamp.ShortYear,
        _ => year,
    };

    private static string Written(Timestamp stamp)
    {
        var mark = stamp.Form switch { DateForm.Unambiguous => '-', DateForm.Dotted => '.', _ => '/' };
        var year = stamp.Year < 2 * Timestamp.ShortYear ? $"{stamp.Year % Timestamp.ShortYear:00}" : $"{stamp.Year}";
        var rest = $"{stamp.MonthOrDay:00}{mark}{stamp.DayOrMonth:00}";
        var withYear = stamp.Form == DateForm.Unambiguous ? $"{year}{mark}{rest}" : $"{rest}{mark}{year}";
        return stamp.Year == 0 ? rest : withYear;
    }
}
