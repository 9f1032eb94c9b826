"""Every model, sampler and encoder on an accelerator, beside the CPU."""
