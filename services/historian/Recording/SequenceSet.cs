using System.Globalization;

namespace Apportion.Historian.Recording;

/// <summary>Which of one boot's messages have been stored: all up to <see cref="Last"/>, less a few holes.</summary>
internal sealed class SequenceSet(long last = 0, string missing = "")
{
    /// <summary>Beyond this the oldest hole is given up, and a message from it would pass for a repeat.</summary>
    private const int MaxHoles = 1000;

    private readonly List<(long First, long Last)> holes =
    [
        .. from hole in missing.Split(',', StringSplitOptions.RemoveEmptyEntries)
           let ends = Array.ConvertAll(hole.Split('-'), end => long.Parse(end, CultureInfo.InvariantCulture))
           select (ends[0], ends[1]),
    ];

    public long Last { get; private set; } = last;

    /// <summary>The holes, as in <c>3-5,9-9</c>.</summary>
    public string Missing => string.Join(',', holes.Select(hole => FormattableString.Invariant($"{hole.First}-{hole.Last}")));

    /// <summary>False for a repeat.</summary>
    public bool Add(long sequence)
    {
        if (sequence > Last)
        {
            InsertHole(holes.Count, Last + 1, sequence - 1);
            Last = sequence;
        }
        else if (holes.FindIndex(hole => hole.First <= sequence && sequence <= hole.Last) is var at and >= 0)
        {
            var hole = holes[at];
            holes.RemoveAt(at);
            InsertHole(at, sequence + 1, hole.Last);
            InsertHole(at, hole.First, sequence - 1);
        }
        else
        {
            return false;
        }

        holes.RemoveRange(0, Math.Max(0, holes.Count - MaxHoles));
        return true;
    }

    private void InsertHole(int at, long first, long last)
    {
        if (first <= last)
        {
            holes.Insert(at, (first, last));
        }
    }
}
