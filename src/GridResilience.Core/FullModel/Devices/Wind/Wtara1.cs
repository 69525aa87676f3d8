namespace GridResilience.FullModel.Devices;

/// <summary>WECC's aerodynamics at a steady wind: Pm = Pm₀ − Ka·θ·(θ − θ₀), with the pitch θ in degrees.</summary>
internal sealed record Wtara1(double Ka, double Theta0) : IAerodynamics
{
    public double InitialPitchDegrees => Theta0;

    public Signal PowerSpilled(Signal pitchDegrees) => Ka * pitchDegrees * (pitchDegrees - Theta0);
}
