using System.Globalization;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Playing;
using Apportion.Profiles.Tests.Reading;
using Apportion.Testing;

namespace Apportion.Profiles.Tests.Playing;

public sealed class PlaybackTests : IDisposable
{
    private static readonly TimeZoneInfo Berlin = TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin");

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_papers_day_is_its_table_I_and_loops() =>
        Assert.Equal([0, 500, 1000, 1000, 500, 0, 500], AtHours(Pv("paper"), 0, 1.5, 3, 5, 6.5, 8, 9.5));

    [Theory]
    [InlineData("watts", 600, "", 600)]
    [InlineData("kW", 8, "", 1000)]
    [InlineData("pu", 0.5, "", 500)]
    [InlineData("watts", 600, ", scale: 0.5", 300)]
    [InlineData("watts", 600, ", scale: 2", 1000)]
    [InlineData("value", 138, ", peak_w: 800", 800)]
    [InlineData("value", 0.4, ", unit: kW", 400)]
    public void A_file_is_scaled_to_the_array_and_never_passes_it(string heading, double peak, string keys, double watts) =>
        Assert.Equal([watts], AtHours(Pv($"{{ file: f.csv{keys} }}", $"hours,{heading}\n0,{peak}\n1,0"), 0));

    [Fact]
    public void Gaps_are_unknown_and_the_draw_at_night_is_no_power() =>
        Assert.Equal([0, 500, null, 300, 0], AtHours(Pv("f.csv", "hours,watts\n0,-3\n1,500\n2,NaN\n3,300"), 0, 1, 2, 3, 4));

    [Fact]
    public void A_profile_may_be_joined_up_begun_late_and_played_once() => Assert.Equal(
        [250, 750, 1000, null],
        AtHours(Pv("{ file: f.csv, interpolate: true, skip_s: 900, loop: false }", "hours,watts\n0,0\n1,1000"), 0, 0.5, 1.5, 1.75));

    [Fact]
    public void An_array_plays_its_power_beside_the_energy_of_a_load_but_never_the_power_of_a_load()
    {
        Assert.Equal([300, 500], AtHours(Pv("f.csv", "time,Consumption (Wh),PV (W)\n08:00,70,300\n09:00,20,500"), 0, 1));
        Assert.All(["PV (Wh)", "PV peak (W)"], heading => Assert.Contains(
            "several columns could be the power",
            Assert.Throws<BadInputException>(() => Pv("f.csv", $"time,Consumption (W),{heading}\n08:00,70,300\n09:00,20,500")).Message));
    }

    [Fact]
    public void A_demand_is_not_taken_from_the_pv_beside_a_load() => Assert.Contains(
        "several columns could be the power",
        Assert.Throws<BadInputException>(() => Demand("{ file: f.csv }", "time,Usage (Wh),PV (W)\n08:00,70,300\n09:00,20,500")).Message);

    [Fact]
    public void A_refusal_names_the_key_of_the_fleet_file() =>
        Assert.Contains("unit: ...", Assert.Throws<BadInputException>(() => Pv("f.csv", "hours,value\n0,5\n1,7")).Message);

    [Fact]
    public void On_the_clock_noon_is_noon_and_daylight_saving_makes_no_jump()
    {
        var day = Pv("f.csv", Sample.Rows("time,watts", 24, hour => $"2019-11-05 {hour}:00,{hour}"));

        var playback = day.OnClock(Time("2026-03-28T12:00+01:00"), Berlin);

        Assert.Equal(Enumerable.Range(12, 30).Select(hour => (double?)(hour % 24)), AtHours(playback, [.. Enumerable.Range(0, 30)]));
    }

    [Fact]
    public void On_the_clock_a_year_plays_the_same_day_of_the_year()
    {
        var year = Pv("f.csv", Sample.Rows("time,watts", 8760, hour => $"{new DateTime(2019, 1, 1).AddHours(hour):s}Z,{hour / 24}"));

        Assert.Equal([171], AtHours(year.OnClock(Time("2026-06-21T12:00Z"), Berlin), 0));
    }

    [Fact]
    public void On_the_clock_a_daylight_export_is_unknown_at_night()
    {
        var daylight = Pv("f.csv", Sample.Rows("time,watts", 10, hour => $"{hour + 8}:00,{hour + 8}"));

        Assert.Equal([null, 8, 17, null, 8], AtHours(daylight.OnClock(Time("2026-01-10T06:00+01:00"), Berlin), 0, 2, 11, 12, 26));
    }

    [Theory]
    [InlineData("2026-01-10T12:00+01:00")]
    [InlineData("2026-01-11T12:00+01:00")]
    public void On_the_clock_a_day_that_closes_with_the_next_midnight_plays_every_day(string now)
    {
        var day = Pv("f.csv", Sample.Rows("time,watts", 25, hour => $"{new DateTime(2019, 11, 5).AddHours(hour):s},{hour}"));

        Assert.Equal([12, 12, 12], AtHours(day.OnClock(Time(now), Berlin), 0, 24, 48));
    }

    [Fact]
    public void On_the_clock_a_stopwatch_plays_from_its_start_in_the_small_hours_too() => Assert.Equal(
        [1, 2, 1],
        AtHours(Pv("f.csv", "time,watts\n0:00:00,1\n0:30:00,2").OnClock(Time("2026-01-10T00:40+01:00"), Berlin), 0, 0.5, 1));

    [Fact]
    public void On_the_clock_times_of_day_keep_the_zone_of_their_heading() => Assert.Equal(
        [11],
        AtHours(Pv("f.csv", Sample.Rows("time_utc,watts", 24, hour => $"{hour}:00,{hour}")).OnClock(Time("2026-01-10T11:00Z"), Berlin), 0));

    [Theory]
    [InlineData("value", ", energy: counter")]
    [InlineData("meter reading", "")]
    public void A_counter_without_a_unit_is_scaled_by_its_gains(string heading, string keys) => Assert.Equal(
        [400, 800, 200],
        AtHours(Pv($"{{ file: f.csv, peak_w: 800{keys} }}", $"hours,{heading}\n0,500\n1,502\n2,506\n3,507"), 0, 1, 2));

    [Fact]
    public void A_clear_sky_follows_the_sun()
    {
        var playback = Pv("{ latitude: 44.97, longitude: -93.23 }").OnClock(Time("2026-06-21T00:00-05:00"), Berlin);
        var watts = Enumerable.Range(0, 1440).Select(minute => playback.WattsAt(TimeSpan.FromMinutes(minute))!.Value).ToList();

        // The sun's centre is above Minneapolis's horizon from 05:32 to 20:58 that day, and highest at 13:15.
        Assert.InRange(watts.FindIndex(each => each > 0), (5 * 60) + 27, (5 * 60) + 37);
        Assert.InRange(watts.FindLastIndex(each => each > 0), (20 * 60) + 53, (21 * 60) + 3);
        Assert.InRange(watts.IndexOf(watts.Max()), (13 * 60) + 12, (13 * 60) + 18);
        Assert.InRange(watts.Max(), 900, 1000);
    }

    [Fact]
    public void Clouds_only_dim_the_sky_and_are_the_same_for_one_seed()
    {
        double[] Day(string keys) =>
            [.. AtHours(
                Pv($"{{ latitude: 48, longitude: 11{keys} }}"),
                [.. Enumerable.Range(0, 2400).Select(step => step / 100.0)]).OfType<double>()];

        var (clear, cloudy) = (Day(""), Day(", clouds: 0.5, seed: 1"));

        Assert.Equal(cloudy, Day(", clouds: 0.5, seed: 1"));
        Assert.NotEqual(cloudy, Day(", clouds: 0.5, seed: 2"));
        Assert.All(clear.Zip(cloudy), pair => Assert.InRange(pair.Second, 0, pair.First));
        Assert.InRange(cloudy.Sum() / clear.Sum(), 0.4, 0.8);
        Assert.Equal(0.2, Day(", clouds: 1").Sum() / clear.Sum(), 0.01);
    }

    [Fact]
    public void A_signal_has_a_scale_and_a_base_and_ends() => Assert.Equal(
        [2000, -1000, null],
        AtHours(Demand("{ file: f.csv, step: 3600, scale_w: 2000, base_w: 1000 }", "0.5\n-1"), 0, 1, 2));

    [Fact]
    public void A_schedule_holds_each_demand_until_the_next_and_keeps_its_dates()
    {
        var schedule = Demand("f.csv", "time,kW\n2026-06-01T10:00Z,5\n2026-06-01T11:00Z,7\n2026-06-01T12:00Z,2\n2026-06-01T18:00Z,0");

        Assert.Equal([null, 5000, 2000, 0, null], AtHours(schedule.OnClock(Time("2026-06-01T09:00Z"), Berlin), 0, 1, 8, 9, 10));
        Assert.True(schedule.OnClock(Time("2026-06-02T10:30Z"), Berlin).HasEnded(TimeSpan.Zero));
    }

    [Theory]
    [InlineData("Interval", "1h", "2h", "5min")]
    [InlineData("Length", "60", "120", "")]
    [InlineData("Period", "3", "1", "2")]
    [InlineData("Step", "10", "20", "30")]
    public void A_schedule_may_state_the_lengths_that_its_times_show(string heading, string first, string second, string last) =>
        Assert.Equal(
            [5000, 7000, 7000, 0],
            AtHours(Demand("f.csv", $"time,{heading},kW\n08:00,{first},5\n09:00,{second},7\n11:00,{last},0"), 0, 1, 2, 3));

    [Theory]
    [InlineData("f.csv", "seconds,signal\n0,1\n2,-1", "--scale-w")]
    [InlineData("{ file: f.csv, scale_w: 5 }", "seconds,kW\n0,1\n2,-1", "only a normalised signal takes a scale")]
    [InlineData("{ file: f.csv, scale_w: 5 }", "seconds,signal\n0,40\n2,-100", "--unit")]
    [InlineData("{ file: f.csv, start: clock }", "seconds,kW\n0,1\n2,-1", "cannot follow the clock")]
    [InlineData("f.csv", "time,kW\n01/02/2027 08:00,5\n01/02/2027 09:00,0", "--date-order dmy (1 February 2027)")]
    [InlineData("f.csv", "time,kW\n01/01/2027 08:00,5\n01/02/2027 08:00,7\n01/03/2027 08:00,0", "--date-order")]
    [InlineData("f.csv", "time,kW\n08:00,\"1,500\"\n09:00,0", "--decimal")]
    [InlineData("f.csv", "time;W\n08:00;1.500\n09:00;0", "--decimal")]
    [InlineData("f.csv", "time,kW\n08:00,5\n12:00,7\nl8:00,0", "line 4: 'l8:00' is not a time")]
    [InlineData("f.csv", "until,kW\n08:00,0\n17:00,5\n20:00,7", "when each row starts")]
    [InlineData("f.csv", "start,duration_min,kW\n08:00,30,5\n17:00,30,7", "'duration_min' is not read")]
    [InlineData("f.csv", "start,Interval,kW\n08:00,30min,5\n17:00,30min,7", "'Interval' is not read")]
    [InlineData("f.csv", "start,Length,kW\n08:00,60,5\n09:00,15,7\n10:00,60,0", "'Length' is not read")]
    [InlineData("f.csv", "start,Length,kW\n08:00,30,5\n17:00,60,7", "'Length' is not read")]
    [InlineData("f.csv", "start_hour,end_hour,kW\n8,9,5\n17,18,7", "'end_hour' is not read")]
    [InlineData("f.csv", "time,kW\n18:00,5\n07:00,0", "line 3: time goes back")]
    [InlineData("f.csv", "Weekday,time,kW\nSat,08:00,5\nSat,22:00,0\nSun,08:00,7\nSun,22:00,0", "'Weekday' is not read")]
    [InlineData("f.csv", "Date,time,kW\n3rd May,08:00,5\n3rd May,09:00,0", "'Date' is not read")]
    [InlineData("f.csv", "time,kW\n800,5\n900,0", "'time' may be")]
    [InlineData("f.csv", "time,kW\n2026-06-01 08:00 - 12:00,5\n2026-06-01 10:00 - 14:00,7", "line 2: this row must end")]
    [InlineData("7000", "", "apportion demand")]
    [InlineData("{ file: f.csv, date_order: dym }", "", "'dym' must be one of dmy, mdy, ymd")]
    public void A_demand_whose_size_or_time_is_in_doubt_is_refused(string section, string file, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Demand(section, file)).Message);

    private static DateTimeOffset Time(string text) => DateTimeOffset.Parse(text, CultureInfo.InvariantCulture);

    private static double?[] AtHours(Playback playback, params double[] hours) =>
        [.. hours.Select(hour => playback.WattsAt(TimeSpan.FromHours(hour)) is { } watts ? Math.Round(watts, 6) : (double?)null)];

    private Playback Pv(string profile, string file = "") => Playback.Of(Load(profile, "", file)).Single().Playback;

    private Playback Demand(string section, string file) => Playback.Of(Load("paper", $"demand: {section}", file).Demand!);

    private Fleet Load(string profile, string more, string file)
    {
        folder.Write("f.csv", file);
        return FleetFile.Parse(
            $"fleet: f\nnodes:\n  a:\n    resources:\n      roof: {{ kind: pv, max_w: 1000, profile: {profile} }}\n{more}",
            folder["fleet.yaml"]);
    }
}
