namespace Apportion.Profiles.Tests.Reading;

public sealed class UnitColumnTests
{
    [Theory]
    [InlineData("Power (kW),Status", "W", "W")]
    [InlineData("Power (kW),Status", "W", "E")]
    [InlineData("Power (kW),Country", "MW", "MW")]
    [InlineData("Power (kW),Billed per", "Wh", "Wh")]
    [InlineData("Value,Status,Einheit", "W,kW", "W,kW")]
    [InlineData("Value,Wind,", "W,kW", "NW,kW")]
    [InlineData("Value,Eenheid", "kW", "kW")]
    public void Letters_that_look_like_a_unit_do_not_replace_the_true_one(string headings, string first, string second) =>
        Assert.Equal([2000, 3000], Sample.Read($"time,{headings}\n08:00,2,{first}\n09:00,3,{second}").Values());

    [Fact]
    public void A_column_of_W_needs_a_heading_that_calls_it_the_unit()
    {
        Assert.Contains("states no unit", Sample.Refusal("time,value,status\n08:00,2,W\n09:00,3,W"));
        Assert.Contains("states no unit", Sample.Refusal("time,array,value\n08:00,Roof (W),2\n09:00,Roof (W),3"));
        Assert.Equal([2, 3], Sample.Read("time,value,unidad\n08:00,2,W\n09:00,3,W").Values());
    }

    [Fact]
    public void Units_that_generate_are_told_apart() =>
        Assert.Contains("--entity: 'G1', 'G2'", Sample.Refusal("time,Unit,MW\n08:00,G1,2\n08:00,G2,5\n09:00,G1,3\n09:00,G2,4"));

    [Theory]
    [InlineData("Import", 2000)]
    [InlineData("Export", 3)]
    public void A_label_may_state_the_unit_of_its_rows(string entity, double watts)
    {
        var text = "Value,Type,Time\n2,Import (kW),08:00\n3,Export (W),08:00\n2,Import (kW),09:00\n3,Export (W),09:00";

        Assert.Equal([watts, watts], Sample.Read(text, $"--entity {entity}").Values());
    }

    [Theory]
    [InlineData("time,Usage,Unit,Demand (kW)\n08:00,7,kWh,2\n08:15,7,kWh,3")]
    [InlineData("time,Demand (kW),Usage,Unit\n08:00,2,7,kWh\n08:15,3,7,kWh")]
    [InlineData("Unit: kW\ntime,Array,Power\n08:00,Roof (W),2\n08:15,Roof (W),3")]
    public void The_unit_of_something_else_does_not_replace_a_stated_one(string text) =>
        Assert.Equal([2000, 3000], Sample.Read(text).Values());

    [Fact]
    public void A_note_says_when_the_rows_overrule_the_heading() =>
        Sample.Read("time,Power (W),Unit\n08:00,2,kW\n09:00,3,kW").AssertNotes("read in kW, as its rows say, and not in W");
}
