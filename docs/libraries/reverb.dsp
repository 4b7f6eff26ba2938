// Freeverb, with the controls that Faust's own library gives it.
import("stdfaust.lib");
process = dm.freeverb_demo;
