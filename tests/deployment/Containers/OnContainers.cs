using Apportion.Deployment.Tests.Scenarios;

namespace Apportion.Deployment.Tests.Containers;

public class ContainerFleet : RunningFleet
{
    protected override string? Missing => DockerEngine.Missing;

    protected override Task<MeshRig> CreateAsync() => ContainerMesh.CreateAsync(Layout);
}

public sealed class SlowContainerFleet : ContainerFleet
{
    protected override MeshLayout Layout => PaperDelayScenario.Layout;
}

[Trait("Needs", "Docker")]
public sealed class ContainerMeshTests(ContainerFleet fleet) : MeshScenarios(fleet), IClassFixture<ContainerFleet>;

[Trait("Needs", "Docker")]
public sealed class ContainerPaperDelayTests(SlowContainerFleet fleet) : PaperDelayScenario(fleet), IClassFixture<SlowContainerFleet>;
