#include <iostream>
#include <quince/quince.hpp>

int main() {
  const quince::Box box({{"temperature", 300, 400}, {"pressure", 1, 5}});
  const quince::Points x = quince::design(box, 60);
  const quince::Vector y = (x.col(0) / 20).array().sin() * x.col(1).array();  // your simulator
  const quince::GaussianProcess model = quince::fit_gp(x, y);
  const quince::Prediction prediction = model.predict(quince::Points{{350, 2}});
  std::cout << prediction.mean[0] << " ± " << prediction.sd[0] << '\n'
            << "mesh ratio " << quince::measure(x, box).mesh_ratio.upper << '\n'
            << "condition number " << model.summary().condition_number << '\n';
  quince::save(model, "model.json");
}
