use sinew::skeleton::*;
#[rustfmt::skip]
fn main() {
    for p in std::env::args().skip(1) {
        let m = match Model::load(&p) { Ok(m) => m, Err(e) => { eprintln!("{e}"); std::process::exit(2) } };
        let mut pose = Pose::rest(&m.skeleton);
        if let Some(c) = m.default_clip() { c.sample(0.3, &mut pose) }
        let sum: sinew::glam::Vec3 = pose.worlds().iter().map(|w| w.translation()).sum();
        println!("{} bones {} clips {} points h={:.3} sum={sum:.4} {:?} fwd {}", m.skeleton.bones().len(), m.clips.len(), m.skin.len(), m.height(), m.notes, m.skeleton.forward());
        println!("   {}", m.skeleton.roles().iter().filter(|(r,_)| r.side()!=Some(Side::Right) && (!r.is_finger() || r.name().ends_with("x_proximal"))).map(|(r,b)| format!("{}={}", r.name().replace("left_",""), m.skeleton.bones()[b].name)).collect::<Vec<_>>().join(" "));
    }
}
