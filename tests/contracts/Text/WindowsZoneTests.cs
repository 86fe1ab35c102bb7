using Apportion.Contracts.Text;

namespace Apportion.Contracts.Tests.Text;

public sealed class WindowsZoneTests
{
    [Theory]
    [InlineData("Europe/Berlin", "W. Europe Standard Time")]
    [InlineData("America/Denver", "Mountain Standard Time")]
    [InlineData("Asia/Kolkata", "India Standard Time")]
    [InlineData("W. Europe Standard Time", "W. Europe Standard Time")]
    public void A_zone_has_its_Windows_name_without_ICU(string name, string expected) =>
        Assert.Equal(expected, TimeZones.WindowsIdOf(name));
}
