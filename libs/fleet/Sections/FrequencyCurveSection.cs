using Apportion.Consensus.Demands;
using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Messages;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>A <c>frequency_curve</c>: a list of <c>[hertz, watts]</c> pairs.</summary>
internal static class FrequencyCurveSection
{
    public static FrequencyCurve? Read(Field? field)
    {
        if (field is null)
        {
            return null;
        }

        List<FrequencyPoint> points = [];
        foreach (var item in field.Items())
        {
            if (item.Items() is not [var first, var second])
            {
                item.Report(FrequencyCurveConverter.WrongShape);
                return null;
            }

            if (first.Number(double.MinValue, double.MaxValue) is not { } hz || second.Watts() is not { } watts)
            {
                return null;
            }

            points.Add(new(hz, watts));
        }

        if (!FrequencyCurve.TryCreate(points, out var curve, out var reason))
        {
            field.Report(reason);
        }

        return curve;
    }
}
