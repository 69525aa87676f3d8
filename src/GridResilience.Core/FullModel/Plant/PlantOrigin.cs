using GridResilience.Grids;

namespace GridResilience.FullModel;

/// <summary>What a design remembers of the plant that it was made on, so that it is tested on the like.</summary>
/// <param name="Source">Where the dynamics came from.</param>
/// <param name="Name">The name of their file.</param>
/// <param name="Swing">The form of the swing equation.</param>
/// <param name="Flow">The power flow that was asked for.</param>
internal readonly record struct PlantOrigin(DynamicsSource Source, string Name, SwingEquation Swing, FlowMethod Flow);
