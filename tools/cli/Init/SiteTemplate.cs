namespace Apportion.Cli.Init;

/// <summary>What <c>init --site</c> writes: the like of examples/farm, in one file.</summary>
internal static class SiteTemplate
{
    public const string Text = """
        # A site behind one connection to the grid. Watts are positive towards the grid. docs/site.md explains the keys.
        fleet: site
        grid:
          export_limit_w: 3680
          import_limit_w: 15000
          meter:
            # A real meter needs its reading and its sign, as here for a Shelly Pro 3EM:
            #   url: "http://192.168.1.60/rpc/EM.GetStatus?id=0"
            #   pointer: /total_act_power
            #   positive: import
            # 'simulate' and 'demo' use the keys below in its place. The load may also be a profile, as in 'load: house.csv'.
            simulated: { period_s: 1, delay_s: 0.5, noise_w: 5 }
            load_w: 600
        standing_demand: self-consumption # or watts at the meter
        sharing: endurance # the battery that would last longest goes first
        consensus: { solver: sweep }
        nodes:
          barn:
            neighbours: [house]
            # Every converter is simulated until it is named: see docs/converters.md.
            resources:
              roof: { kind: pv, max_w: 12000, profile: { latitude: 52, longitude: 0, date: 2025-06-21 } }
              big: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 30000, initial_soc_percent: 40 }
          house:
            resources:
              small: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 5000 }
              # docs/units.md explains these:
              # car: { kind: battery, min_w: -7400, max_w: 0, on_min_w: 1400, capacity_wh: 60000 }
              # heater: { kind: flexible-load, max_w: 3000 }
              # diesel: { kind: generator, max_w: 8000, priority: 4, on_min_w: 2400, start_s: 30, min_on_s: 1800 }

        """;
}
