using System.Numerics;

namespace GridResilience.FullModel.Devices;

/// <summary>Load compensation: the exciter regulates |V + (Rc + jXc)·I|. A positive Xc gives reactive droop.</summary>
internal sealed record Ieeevc(double Rc, double Xc) : ICompensator
{
    public Signal Voltage(Diagram d, Measurements u) => (d.Terminal + u.Machine.Current * new Complex(Rc, Xc)).Magnitude();
}
