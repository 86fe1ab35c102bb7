namespace Apportion.Deployment.Tests.Scenarios;

public class ProcessFleet : RunningFleet
{
    protected override Task<MeshRig> CreateAsync() => Task.FromResult<MeshRig>(new ProcessMesh(Layout));
}

public sealed class SlowProcessFleet : ProcessFleet
{
    protected override MeshLayout Layout => PaperDelayScenario.Layout;
}

public sealed class MosquittoMeshTests(ProcessFleet fleet) : MeshScenarios(fleet), IClassFixture<ProcessFleet>;

public sealed class MosquittoPaperDelayTests(SlowProcessFleet fleet) : PaperDelayScenario(fleet), IClassFixture<SlowProcessFleet>;
