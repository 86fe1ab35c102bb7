using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets;

/// <summary>Writes a number to one or two holding registers.</summary>
public sealed record RegisterWrite(RegisterSpec Register, WriteValue Value) : WriteStep(Value)
{
    public override string Target => Register.ToString();

    /// <summary>The number that is meant, whether the register can hold it or not.</summary>
    public double NumberFor(DeviceReference reference) => Value!.Of(reference);

    public override string Describe(DeviceReference reference) => $"{Register} = {Register.Nearest(NumberFor(reference)) + 0.0:0.####}";

    public override double? ResolutionWatts(double ratedWatts)
    {
        var stepsPerWatt = Math.Abs(NumberFor(new(1, ratedWatts)));
        return IsVariable && Register.Type.IsInteger && stepsPerWatt is > 0 and < 1 ? 1 / stepsPerWatt : null;
    }

    public override string? Misfit(DeviceReference reference) => Math.Abs(Register.Nearest(NumberFor(reference)) - NumberFor(reference)) > 1
        ? $"Its reference does not fit {Register} ({Register.Type.Name}), so the nearest value that does is written."
        : null;
}

/// <summary>The <c>modbus</c> driver.</summary>
internal sealed class ModbusMapDefinition : MappedDefinition
{
    /// <summary>The device has the address, and the rules for a shared line, of any other on Modbus.</summary>
    private readonly BusRules bus = new();

    public override DriverTraits Traits { get; } = UsualTraits with { IsModbus = true };

    public override int DefaultBaud => bus.DefaultBaud;

    protected override string ExampleStep => "{ register: 100, value: watts }";

    public override string Describe(ConverterSpec spec) => bus.Describe(spec);

    public override string? Check(IReadOnlyList<ResourceSpec> resources) => bus.Check(resources);

    protected override (ConverterSpec Spec, ReadingAddress Address) ReadAddress(Section section, ConverterSpec defaults)
    {
        var spec = ReadingAddress.WithConnectDelay(bus.Read(section, defaults), section);
        return (spec, new() { Modbus = spec, PollInterval = ReadingAddress.ReadPollInterval(section["poll_s"]) });
    }

    protected override WriteStep? ReadStep(Section section, ReadingAddress address)
    {
        section.OnlyIf(false, "table", "only holding registers can be written");
        var register = DeviceKeys.Register(section, section.Required("register", "100"));
        if (ReadValue(section, section.Required("value", "watts")) is not { } value)
        {
            return null;
        }

        if (value.Kind != WriteValueKind.Constant)
        {
            return new RegisterWrite(register, value);
        }

        // Manuals give commands such as 0xAA55 as 16 bits with no type.
        var number = value.Of(default);
        if (section["type"] is null && number > register.Type.Max)
        {
            register = register with { Type = RegisterType.Unsigned16 };
        }

        if (Math.Abs(register.Nearest(number) - number) > 1e-6)
        {
            section["value"]?.Report($"{number} does not fit {register} ({register.Type.Name}). Give another value, or another 'type'.");
        }

        return new RegisterWrite(register, value);
    }

    private sealed class BusRules : ModbusDefinition;
}
