using Apportion.Contracts;

namespace Apportion.Profiles.Readings;

/// <summary>A few broken rows are named and left unknown. More than a few mean that the file is misunderstood, and it is refused.</summary>
internal sealed class BrokenRows(ReadContext context)
{
    private const int MaxListed = 5;
    private const double ToleratedShare = 0.02;

    private readonly List<string> first = [];
    private int count;

    public void Add(int line, string fault)
    {
        if (count++ < MaxListed)
        {
            first.Add($"{context.At(line)}: {fault}");
        }
    }

    public void Report(int readings)
    {
        // A demand moves real power, so there no broken row is passed over.
        var tolerated = context.IsDemand ? 0 : ToleratedShare * readings;
        if (count > tolerated)
        {
            throw new BadInputException(
                $"{first[0]}{(count > 1 ? $", and {count - 1} more are broken" : "")}. Correct or remove what is broken.");
        }

        context.Notes.AddRange(first.Select(fault => $"Broken, and left unknown: {fault}."));
        if (count > MaxListed)
        {
            context.Notes.Add($"{count - MaxListed} more are broken.");
        }
    }
}
