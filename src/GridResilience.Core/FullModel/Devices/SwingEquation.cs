namespace GridResilience.FullModel;

/// <summary>What a turbine holds while the speed of its machine changes.</summary>
public enum SwingEquation
{
    /// <summary>Its power, as in PSS/E, so that its torque is Pm/(1 + ω).</summary>
    Power,

    /// <summary>Its torque, as in many textbooks and published tables of modes.</summary>
    Torque,
}
