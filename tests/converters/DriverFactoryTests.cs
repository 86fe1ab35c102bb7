using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Converters.Tests;

public class DriverFactoryTests
{
    [Fact]
    public void Every_kind_has_a_definition_and_a_driver_of_its_name() => Assert.All(Enum.GetValues<DriverKind>(), kind =>
    {
        var spec = new ConverterSpec { Driver = kind, Port = "unopened" };
        var converter = new Converter(spec, [Generator], _ => { }, TimeProvider.System, NullLogger.Instance);

        Assert.Equal(kind == DriverKind.Simulated, spec.Traits.IsSimulated);
        Assert.Equal($"{kind}Driver", DriverFactory.Create(converter, new()).GetType().Name, ignoreCase: true);
    });
}
