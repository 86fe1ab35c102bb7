using Apportion.Converters.Modbus;

namespace Apportion.Converters.SunSpec;

/// <summary>Reads the fields that Apportion uses from one model of a device.</summary>
/// <remarks>
/// One request takes them all if it can, so that a value and its scale factor belong together. Some devices refuse any request that
/// touches a certain point. The first reading finds the longest runs that are served, and what lies outside reads as not implemented.
/// A device that is starting refuses in the same way for a while, so what was refused is asked for again, ever more seldom.
/// </remarks>
internal sealed class ModelReader(Device device, ModelLocation place)
{
    private static readonly Field Header = new(0, new ushort[PointMap.HeaderSize]);

    private readonly Field[] fields =
        [Header, .. FieldsOf(place).Where(field => field.End <= PointMap.HeaderSize + place.Length).OrderBy(field => field.Offset)];

    private readonly RetrySchedule retrySchedule = new();
    private List<Range>? runs;
    private ushort[]? last;
    private int retries;

    /// <summary>The model from its id register on.</summary>
    public async Task<ushort[]> ReadAsync(CancellationToken cancel)
    {
        await RetryRefusedFieldAsync(cancel);
        var registers = await ReadOnceAsync(cancel);

        // Some devices now and then send zeros in a sound frame, for power, state of charge and scale factors alike.
        if (!HasHeader(registers) || HasNewZeros(registers))
        {
            registers = await ReadOnceAsync(cancel);
        }

        last = registers;
        return HasHeader(registers)
            ? registers
            : throw new IOException($"The device at {device.Spec} no longer has model {place.Id} at register {place.Address}.");
    }

    private static IEnumerable<Field> FieldsOf(ModelLocation place)
    {
        var modules = PointMap.Modules(place.Id == PointMap.DcInputs ? place.Length : 0).ToList();
        List<Point> points = [.. PointMap.Known.Where(point => point.Model == place.Id), .. modules.Select(module => module.Watts)];
        Range[] texts = place.Id == PointMap.Common
            ? [PointMap.Manufacturer, PointMap.Product, PointMap.Version, PointMap.Serial]
            : [.. modules.Select(module => module.Label)];
        return points.Select(point => new Field(point.Offset, point.Unknown))
            .Concat(points.Select(point => point.ScaleOffset).OfType<int>().Select(offset => new Field(offset, [0x8000])))
            .Concat(texts.Select(text => new Field(text.Start.Value, new ushort[text.End.Value - text.Start.Value])))
            .DistinctBy(field => field.Offset);
    }

    private bool HasHeader(ushort[] registers) => registers[0] == place.Id && registers[1] == place.Length;

    private bool HasNewZeros(ushort[] registers) => last is { } before
        ? fields.Any(field => field.IsZeroIn(registers) && !field.IsZeroIn(before))
        : fields.Length > 1 && fields.Skip(1).All(field => field.IsZeroIn(registers));

    /// <summary>Tries one field at a time, since each may cost time-outs. If it is served now, the runs are found anew.</summary>
    private async Task RetryRefusedFieldAsync(CancellationToken cancel)
    {
        if (runs is not { } served || !retrySchedule.CountReading())
        {
            return;
        }

        var refused = Array.FindAll(fields, field => !served.Exists(field.LiesIn));
        if (refused.Length == 0)
        {
            return;
        }

        var next = refused[retries++ % refused.Length];
        if (await TryReadAsync(next.Offset..next.End, cancel) is not null)
        {
            runs = null;
        }
    }

    private async Task<ushort[]> ReadOnceAsync(CancellationToken cancel)
    {
        var length = fields[^1].End;
        if (runs is null && length <= Pdu.MaxReadRegisters && await TryReadAsync(0..length, cancel) is { } whole)
        {
            runs = [0..length];
            return whole;
        }

        runs ??= await FindRunsAsync(cancel);
        var registers = new ushort[length];
        Array.ForEach(fields, field => field.Unknown.CopyTo(registers, field.Offset));
        foreach (var (offset, count) in runs.Select(run => run.GetOffsetAndLength(length)))
        {
            (await device.ReadRegistersAsync(place.Address + offset, count, cancel)).CopyTo(registers, offset);
        }

        return registers;
    }

    private async Task<List<Range>> FindRunsAsync(CancellationToken cancel)
    {
        List<Range> found = [0..Header.End];
        var mayExtend = true;
        foreach (var field in fields.Skip(1))
        {
            var longer = found[^1].Start..field.End;
            var fits = field.End - longer.Start.Value <= Pdu.MaxReadRegisters;
            if (mayExtend && fits && await TryReadAsync(longer, cancel) is not null)
            {
                found[^1] = longer;
                continue;
            }

            mayExtend = await TryReadAsync(field.Offset..field.End, cancel) is not null;
            if (mayExtend)
            {
                found.Add(field.Offset..field.End);
            }
        }

        return found;
    }

    private Task<ushort[]?> TryReadAsync(Range run, CancellationToken cancel) =>
        device.TryReadRegistersAsync(place.Address + run.Start.Value, run.End.Value - run.Start.Value, cancel);

    /// <summary>A point, a scale factor or a text.</summary>
    /// <param name="Unknown">Its registers when it is not implemented.</param>
    private sealed record Field(int Offset, ushort[] Unknown)
    {
        public int End => Offset + Unknown.Length;

        public bool LiesIn(Range run) => Offset >= run.Start.Value && End <= run.End.Value;

        public bool IsZeroIn(ushort[] registers) => !registers.AsSpan(Offset..End).ContainsAnyExcept((ushort)0);
    }
}
